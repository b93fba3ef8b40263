"""Spreading values from sources onto voxels and vertices, for display."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse, spatial

from eegview.anatomy.surface import Surface
from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Floats

_VOXEL_MM = 2.5
_WIDTH_MM = 2.5
_VOXEL_REACH_MM = 6.5
_VERTEX_REACH_MM = 9.0


@dataclass(frozen=True, eq=False)
class Painter:
    """Weighted means of the nearest sources, prepared once for all frames of a map."""

    to_voxels: sparse.csr_array
    to_vertices: sparse.csr_array
    shape: tuple[int, ...]
    affine: Floats

    def volume(self, values: Floats) -> Volume:
        return Volume((self.to_voxels @ values).reshape(self.shape), self.affine)

    def vertices(self, values: Floats) -> Floats:
        return self.to_vertices @ values


def prepare_painter(positions_mm: Floats, cortex: Surface) -> Painter:
    tree = spatial.KDTree(positions_mm)
    corner_mm = positions_mm.min(axis=0) - 2 * _VOXEL_REACH_MM
    extent_mm = np.ptp(positions_mm, axis=0) + 4 * _VOXEL_REACH_MM
    shape = tuple(int(steps) + 1 for steps in extent_mm / _VOXEL_MM)
    affine = np.diag([_VOXEL_MM, _VOXEL_MM, _VOXEL_MM, 1.0])
    affine[:3, 3] = corner_mm
    voxels_mm = transform(affine, np.indices(shape).reshape(3, -1).T)
    return Painter(
        _weights(tree, voxels_mm, _VOXEL_REACH_MM),
        _weights(tree, cortex.vertices_mm, _VERTEX_REACH_MM),
        shape,
        affine,
    )


def _weights(tree: spatial.KDTree, points_mm: Floats, reach_mm: float) -> sparse.csr_array:
    distances_mm, nearest = tree.query(points_mm, k=4, distance_upper_bound=reach_mm - 0.01)
    rows, ranks = np.nonzero(np.isfinite(distances_mm))
    weights = np.exp(-0.5 * (distances_mm[rows, ranks] / _WIDTH_MM) ** 2)
    weights /= np.bincount(rows, weights)[rows]
    entries = weights.astype(np.float32), (rows, nearest[rows, ranks])
    return sparse.csr_array(entries, shape=(len(points_mm), tree.n))
