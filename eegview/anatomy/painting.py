"""Spreading values from sources onto voxels and vertices, for display."""

from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse, spatial

from eegview.anatomy.head import Head, Space
from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Floats

_WIDTH_MM = 2.5
_VOXEL_MM = {"grid": 2.5, "patches": 2.5, "triangles": 2.0}
_VOXEL_REACH_MM = {"grid": 6.5, "patches": 5.0, "triangles": 3.0}
_VERTEX_REACH_MM = 9.0


class Painter:
    """Weighted means of the nearest sources, prepared once for all frames of a map."""

    def __init__(self, head: Head, space: Space) -> None:
        self._head, self._space = head, space
        self._positions_mm = head.sources(space).positions_mm

    def volume(self, values: Floats) -> Volume:
        weights, shape, affine = self._to_voxels
        return Volume((weights @ values).reshape(shape), affine)

    def highest(self, values: Floats) -> float:
        """What both the slices and, for sources on it, the cortex still show of the peak."""
        in_volume = float(self.volume(values).data.max())
        return (
            in_volume
            if self._space == "grid"
            else min(in_volume, float(self.vertices(values).max()))
        )

    def vertices(self, values: Floats) -> Floats:
        return self._to_vertices @ values

    @cached_property
    def _to_voxels(self) -> tuple[sparse.csr_array, tuple[int, ...], Floats]:
        voxel_mm, reach_mm = _VOXEL_MM[self._space], _VOXEL_REACH_MM[self._space]
        extent_mm = np.ptp(self._positions_mm, axis=0) + 26
        shape = tuple(int(steps) + 1 for steps in extent_mm / voxel_mm)
        affine = np.diag([voxel_mm, voxel_mm, voxel_mm, 1.0])
        affine[:3, 3] = self._positions_mm.min(axis=0) - 13 // voxel_mm * voxel_mm
        voxels_mm = transform(affine, np.indices(shape).reshape(3, -1).T)
        return _weights(spatial.KDTree(self._positions_mm), voxels_mm, reach_mm), shape, affine

    @cached_property
    def _to_vertices(self) -> sparse.csr_array:
        """A cortical map stays on its own bank of a sulcus."""
        head, cortex = self._head, self._head.cortex
        if self._space == "grid":
            return _weights(
                spatial.KDTree(self._positions_mm), cortex.vertices_mm, _VERTEX_REACH_MM
            )
        owners = (
            head.patch_of_triangle if self._space == "patches" else np.arange(len(cortex.triangles))
        )
        corners = cortex.triangles.ravel()
        shares = (1 / np.bincount(corners)[corners]).astype(np.float32)
        return sparse.csr_array((shares, (corners, np.repeat(owners, 3))))


@lru_cache(maxsize=6)
def painter_for(head: Head, space: Space) -> Painter:
    return Painter(head, space)


def _weights(tree: spatial.KDTree, points_mm: Floats, reach_mm: float) -> sparse.csr_array:
    distances_mm, nearest = tree.query(points_mm, k=4, distance_upper_bound=reach_mm - 0.01)
    rows, ranks = np.nonzero(np.isfinite(distances_mm))
    weights = np.exp(-0.5 * (distances_mm[rows, ranks] / _WIDTH_MM) ** 2)
    weights /= np.bincount(rows, weights)[rows]
    entries = weights.astype(np.float32), (rows, nearest[rows, ranks])
    return sparse.csr_array(entries, shape=(len(points_mm), tree.n))
