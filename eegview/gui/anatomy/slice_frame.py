"""Between a slice's pixels on screen and millimetres."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from eegview.anatomy.slices import Plane
from eegview.core.arrays import Floats
from eegview.gui.models.viewing import Look


@dataclass(frozen=True, eq=False)
class SliceFrame:
    plane: Plane
    level_mm: float
    centre_mm: Floats
    """Across and up, as are the next two."""
    middle: Floats
    scales: Floats
    """Pixels a millimetre; negative along an axis that runs against the screen's."""

    @staticmethod
    def fitted(
        plane: Plane, level_mm: float, bounds_mm: Floats, look: Look, area: QRectF
    ) -> "SliceFrame":
        axes, size = [plane.across, plane.up], np.array([area.width(), area.height()])
        scale = look.zoom * np.min(size / np.maximum(np.ptp(bounds_mm, axis=0)[axes], 1))
        signs = np.array([-1 if look.is_radiological and plane.across == 0 else 1, -1])
        centre_mm = (bounds_mm.mean(axis=0) + look.pan_mm)[axes]
        return SliceFrame(plane, level_mm, centre_mm, size / 2, scale * signs)

    @property
    def scale(self) -> float:
        return abs(float(self.scales[0]))

    @property
    def side_letters(self) -> tuple[str, str]:
        first, second = self.plane.side_letters
        return (first, second) if self.scales[0] > 0 else (second, first)

    def pixels(self, in_plane_mm: Floats) -> Floats:
        return (in_plane_mm - self.centre_mm) * self.scales + self.middle

    def pixel_of(self, point_mm: Floats) -> QPointF:
        return QPointF(*self.pixels(point_mm[[self.plane.across, self.plane.up]]))

    def point_at(self, pixel: QPointF) -> Floats:
        point_mm = np.full(3, self.level_mm, float)
        in_plane_mm = ((pixel.x(), pixel.y()) - self.middle) / self.scales + self.centre_mm
        point_mm[[self.plane.across, self.plane.up]] = in_plane_mm
        return point_mm

    def visible(self, bounds_mm: Floats) -> Floats:
        corners_mm = np.array(
            [self.point_at(QPointF(*p)) for p in (0 * self.middle, 2 * self.middle)]
        )
        return np.clip(np.sort(corners_mm, axis=0), bounds_mm[0], bounds_mm[1])
