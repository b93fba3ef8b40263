"""An image with its place in scanner RAS."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from eegview.core.arrays import Array, Floats


def transform(affine: Floats, points: Array) -> Floats:
    return points @ affine[:3, :3].T + affine[:3, 3]


@dataclass(frozen=True, eq=False)
class Volume:
    data: Array
    affine: Floats
    """From voxel indices to millimetres."""

    @property
    def voxel_size_mm(self) -> Floats:
        return np.linalg.norm(self.affine[:3, :3], axis=0)

    @cached_property
    def bounds_mm(self) -> Floats:
        """The lowest and highest corner of the box round the voxel centres."""
        corners = np.array(list(np.ndindex(2, 2, 2))) * (np.array(self.data.shape) - 1)
        corners_mm = transform(self.affine, corners)
        return np.array([corners_mm.min(axis=0), corners_mm.max(axis=0)])

    @cached_property
    def display_range(self) -> tuple[float, float]:
        """Intensities for black and white that leave out stray extremes."""
        values = self.data[::3, ::3, ::3].astype(np.float32)
        # The brightest few per cent of a head are fat, which would leave the brain dark.
        low, high = np.percentile(values, 1), np.percentile(values[values >= values.mean()], 95)
        return float(low), float(high + 0.15 * (high - low))

    def sample(self, points_mm: Floats, order: int = 1, outside: float = 0.0) -> Array:
        """Values at points. Order 0 is for labels."""
        voxels = np.moveaxis(transform(np.linalg.inv(self.affine), points_mm), -1, 0)
        output = np.float32 if order else self.data.dtype
        return ndimage.map_coordinates(self.data, voxels, output, order, "grid-constant", outside)
