"""The way between a head's scanner RAS and MNI space (ICBM152 2009)."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Floats

_INVERSION_STEPS = 12


@dataclass(frozen=True, eq=False)
class MniMapping:
    """MNI = affine · p + shifts(p)."""

    affine: Floats
    shifts: Volume | None = None
    """Millimetres of MNI space along a fourth axis, on a grid in scanner RAS."""

    def to_mni(self, points_mm: Floats) -> Floats:
        return transform(self.affine, points_mm) + self._shifts_at(points_mm)

    def from_mni(self, points_mni_mm: Floats) -> Floats:
        back = np.linalg.inv(self.affine)
        points_mm = transform(back, points_mni_mm)
        for _ in range(_INVERSION_STEPS if self.shifts else 0):
            # Half steps converge even where the warp stretches strongly.
            points_mm += (
                transform(back, points_mni_mm - self._shifts_at(points_mm)) - points_mm
            ) / 2
        return points_mm

    def _shifts_at(self, points_mm: Floats) -> Floats:
        if self.shifts is None:
            return np.zeros(3)
        voxels = transform(np.linalg.inv(self.shifts.affine), points_mm).reshape(-1, 3).T
        parts = np.moveaxis(self.shifts.data, 3, 0)
        shifts = [ndimage.map_coordinates(part, voxels, order=1, mode="nearest") for part in parts]
        return np.transpose(shifts).reshape(np.shape(points_mm))
