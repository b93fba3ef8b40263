"""The part of the boundary element model that does not depend on conductivities."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from eegview.anatomy.surface import Surface
from eegview.core.arrays import Floats, Ints
from eegview.core.progress import Progress, map_in_threads
from eegview.forward.bem_kernels import angles_by_vertex

_BLOCK = 128
_VERTICES_PER_PATCH = 6
_TEXT = "Building the head model"


@dataclass(frozen=True, eq=False)
class BemGeometry:
    """Vertices and patches are numbered through all the shells, inside out."""

    angles: Floats
    """The solid angle of each vertex (row) seen from each vertex (column), over 4π."""
    shells: tuple[slice, ...]
    gather: sparse.csr_array
    """Patches by vertices: smooth, overlapping patches, which are the solver's coarse level."""
    spread: sparse.csr_array
    """Vertices by patches: a unit total, shared by area."""
    spread_angles: Floats
    """angles · spread"""
    inner_patch_count: int

    @property
    def innermost(self) -> "BemGeometry":
        vertices, patches = self.shells[0], slice(self.inner_patch_count)
        return BemGeometry(
            self.angles[vertices, vertices],
            (vertices,),
            self.gather[patches, vertices],
            self.spread[vertices, patches],
            self.spread_angles[vertices, patches],
            self.inner_patch_count,
        )


def bem_geometry(surfaces: Sequence[Surface], progress: Progress) -> BemGeometry:
    progress.report(0, _TEXT)
    starts = np.cumsum([0, *(len(surface.vertices_mm) for surface in surfaces)])
    shells = tuple(slice(int(start), int(stop)) for start, stop in pairwise(starts))
    patches = [_patches(surface) for surface in surfaces]
    gather = sparse.csr_array(sparse.block_diag(patches), dtype=np.float32)
    by_area = gather * np.concatenate([surface.vertex_areas_mm2 for surface in surfaces])
    shares = sparse.csr_array(by_area / by_area.sum(axis=1)[:, None], dtype=np.float32)
    angles = np.empty((starts[-1], starts[-1]), np.float32)
    spread_angles = np.empty((starts[-1], gather.shape[0]), np.float32)

    def integrate(block: tuple[int, Ints]) -> None:
        own, viewers = block
        columns = slice(starts[own] + viewers[0], starts[own] + viewers[-1] + 1)
        for seen, rows in enumerate(shells):
            angles[rows, columns] = _angles(surfaces, seen, own, viewers)

    def coarsen(first: int) -> None:
        rows = slice(first, first + _BLOCK)
        spread_angles[rows] = (shares @ angles[rows].T).T

    blocks = [
        (own, np.arange(first, min(first + _BLOCK, count)))
        for own, count in enumerate(np.diff(starts))
        for first in range(0, count, _BLOCK)
    ]
    map_in_threads(integrate, blocks, progress.part(0, 0.85), _TEXT)
    map_in_threads(coarsen, range(0, starts[-1], _BLOCK), progress.part(0.85, 1), _TEXT)
    spread = sparse.csr_array(shares.T)
    return BemGeometry(angles, shells, gather, spread, spread_angles, patches[0].shape[0])


def _angles(surfaces: Sequence[Surface], seen: int, own: int, viewers: Ints) -> Floats:
    """Exact totals keep a constant potential free of current."""
    surface = surfaces[seen]
    points_mm = surfaces[own].vertices_mm[viewers]
    angles = angles_by_vertex(points_mm, surface.vertices_mm, surface.triangles)
    totals = angles.sum(axis=0)
    if seen == own:
        # The flat triangles round a vertex miss some of its half-space: share that among them.
        halves = (0.5 - totals) / 2
        angles[viewers, np.arange(len(viewers))] += halves
        ring = surface.neighbour_mean[viewers].tocoo()
        angles[ring.col, ring.row] += ring.data * halves[ring.row]
    else:
        sizes = np.abs(angles)
        sizes *= ((1.0 if seen > own else 0.0) - totals) / sizes.sum(axis=0)
        angles += sizes
    return angles


def _patches(surface: Surface) -> sparse.csr_array:
    """Each new patch starts at the vertex that is farthest from the earlier ones."""
    x, y, z = np.ascontiguousarray(surface.vertices_mm.T)
    count = len(x)
    nearest, owners = np.full(count, np.inf), np.zeros(count, int)
    for patch in range(count // _VERTICES_PER_PATCH):
        seed = np.argmax(nearest)
        squares = (x - x[seed]) ** 2 + (y - y[seed]) ** 2 + (z - z[seed]) ** 2
        owners[squares < nearest] = patch
        nearest = np.minimum(nearest, squares)
    members = sparse.csr_array((np.ones(count), (np.arange(count), owners)))
    return sparse.csr_array((0.25 * members + 0.75 * surface.neighbour_mean @ members).T)
