"""Axial, coronal and sagittal planes through scanner space, for the window and for pictures."""

from dataclasses import dataclass

import numpy as np

from eegview.core.arrays import Floats

_ENDS = (("L", "R"), ("P", "A"), ("I", "S"))


@dataclass(frozen=True)
class Plane:
    """RAS axes: `across` grows to the viewer's right, `up` upwards."""

    name: str
    across: int
    up: int
    normal: int

    @property
    def side_letters(self) -> tuple[str, str]:
        return _ENDS[self.across]

    def extent_mm(self, bounds_mm: Floats) -> tuple[float, float, float, float]:
        """Left, right, bottom and top."""
        low, high = bounds_mm
        return low[self.across], high[self.across], low[self.up], high[self.up]

    def pixels_mm(self, bounds_mm: Floats, level_mm: float, pixel_mm: float) -> Floats:
        """Pixel centres, rows upwards by columns by x, y, z, that tile the extent exactly."""
        left, right, bottom, top = self.extent_mm(bounds_mm)
        across, up = _centres(left, right, pixel_mm), _centres(bottom, top, pixel_mm)
        points_mm = np.full((len(up), len(across), 3), level_mm, float)
        points_mm[..., self.across] = across
        points_mm[..., self.up] = up[:, None]
        return points_mm


PLANES = (Plane("Axial", 0, 1, 2), Plane("Coronal", 0, 2, 1), Plane("Sagittal", 1, 2, 0))


def _centres(low: float, high: float, pixel_mm: float) -> Floats:
    count = max(round((high - low) / pixel_mm), 1)
    return low + (np.arange(count) + 0.5) * (high - low) / count
