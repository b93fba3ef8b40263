"""Where sources may lie."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse, spatial

from eegview.anatomy.surface import Surface
from eegview.core.arrays import Floats, Ints, Mask, unit_vectors

GRID_SPACING_MM = 5.0
CLEARANCE_MM = 3.0
"""Nearer to the inner skull than this, a boundary element model is inaccurate."""


@dataclass(frozen=True, eq=False)
class SourceSpace:
    positions_mm: Floats
    sizes: Floats
    """In mm³ on a grid, in mm² on a surface."""
    adjacency: sparse.csr_array
    normals: Floats | None = None
    moved_count: int = 0
    """How many were too near the inner skull, and were moved inwards."""
    corners: Ints | None = None
    """Of sources that are triangles."""


def grid_sources(
    inner_skull: Surface,
    holds_grey: Callable[[Floats], Mask],
    spacing_mm: float = GRID_SPACING_MM,
) -> SourceSpace:
    """Grid points in grey matter. They sit half a step off x = 0, so each has a side."""
    low = np.floor(inner_skull.vertices_mm.min(axis=0) / spacing_mm)
    high = np.ceil(inner_skull.vertices_mm.max(axis=0) / spacing_mm)
    steps = np.indices((high - low).astype(int)).reshape(3, -1).T + low
    points_mm = (steps + np.array([0.5, 0, 0])) * spacing_mm
    points_mm = points_mm[holds_grey(points_mm)]
    points_mm = points_mm[~inner_skull.is_shallower(points_mm, CLEARANCE_MM)]
    count = len(points_mm)
    pairs = spatial.KDTree(points_mm).query_pairs(1.01 * spacing_mm, output_type="ndarray")
    upper = sparse.csr_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
    return SourceSpace(points_mm, np.full(count, spacing_mm**3), sparse.csr_array(upper + upper.T))


def vertex_sources(cortex: Surface, inner_skull: Surface) -> SourceSpace:
    sources = SourceSpace(
        cortex.vertices_mm, cortex.vertex_areas_mm2, cortex.adjacency, cortex.vertex_normals
    )
    return _clear_of(inner_skull, sources)


def triangle_sources(cortex: Surface, inner_skull: Surface) -> SourceSpace:
    sources = SourceSpace(
        cortex.triangle_centres_mm,
        cortex.triangle_areas_mm2,
        cortex.triangle_adjacency,
        unit_vectors(cortex.area_vectors),
        corners=cortex.triangles,
    )
    return _clear_of(inner_skull, sources)


def patch_sources(cortex: Surface, patch_of_triangle: Ints, inner_skull: Surface) -> SourceSpace:
    """A source at each patch's centroid, along its mean normal."""
    count = len(patch_of_triangle)
    members = sparse.csr_array((np.ones(count), (patch_of_triangle, np.arange(count))))
    areas_mm2 = members @ cortex.triangle_areas_mm2
    moments = members @ (cortex.triangle_centres_mm * cortex.triangle_areas_mm2[:, None])
    touching = sparse.triu(members @ cortex.triangle_adjacency @ members.T, 1) > 0
    sources = SourceSpace(
        moments / areas_mm2[:, None],
        areas_mm2,
        sparse.csr_array(touching + touching.T, dtype=float),
        unit_vectors(members @ cortex.area_vectors),
    )
    return _clear_of(inner_skull, sources)


def _clear_of(inner_skull: Surface, sources: SourceSpace) -> SourceSpace:
    """A source too near the skull is moved inwards."""
    positions_mm = sources.positions_mm.copy()
    near = inner_skull.is_shallower(positions_mm, CLEARANCE_MM)
    if near.any():
        places_mm, normals = inner_skull.project(positions_mm[near])
        positions_mm[near] = places_mm - CLEARANCE_MM * normals
    return replace(sources, positions_mm=positions_mm, moved_count=int(near.sum()))
