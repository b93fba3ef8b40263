"""A parallel projection of scanner space onto pixels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from eegview.core.arrays import Floats, unit_vectors

_LETTER_WIDTH = 0.68
VIEWS = {
    "Left": ((-1, 0, -0.15), (0, 0, 1)),
    "Right": ((1, 0, -0.15), (0, 0, 1)),
    "Above": ((0, 0, 1), (0, 1, 0)),
    "Below": ((0, 0, -1), (0, 1, 0)),
    "Front": ((0, 1, 0), (0, 0, 1)),
    "Back": ((0, -1, 0), (0, 0, 1)),
}
Size = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Camera:
    axes: Floats
    """Rows point to the right, up, and towards the viewer. They are never mirrored."""
    centre_mm: Floats
    span_mm: float
    """What the shorter side of the picture covers."""

    def turned(self, across: float, down: float) -> "Camera":
        """As if the head were dragged by these angles, in radians."""
        right, up, towards = self.axes
        towards = unit_vectors(towards - across * right + down * up)
        return replace(self, axes=_axes(towards, up))

    def zoomed(self, factor: float) -> "Camera":
        return replace(self, span_mm=float(np.clip(self.span_mm / factor, 30, 900)))

    def project(self, points_mm: Floats, size: Size) -> Floats:
        """Column, row, and millimetres towards the viewer."""
        scales, middle = self._to_pixels(size)
        return (points_mm - self.centre_mm) @ (self.axes.T * scales) + middle

    def place_of(self, column: float, row: float, nearness: float, size: Size) -> Floats:
        scales, middle = self._to_pixels(size)
        return ((column, row, nearness) - middle) / scales @ self.axes + self.centre_mm

    def _to_pixels(self, size: Size) -> tuple[Floats, Floats]:
        scale = min(size) / self.span_mm
        return np.array([scale, -scale, 1]), np.array([size[0] / 2, size[1] / 2, 0])


def view_axes(view: str) -> Floats:
    towards, up = (np.array(direction, float) for direction in VIEWS[view])
    return _axes(unit_vectors(towards), up)


def camera_on(points_mm: Floats, axes: Floats) -> Camera:
    low, high = points_mm.min(axis=0), points_mm.max(axis=0)
    return Camera(axes, (low + high) / 2, 1.1 * float((high - low).max()))


def _axes(towards: Floats, roughly_up: Floats) -> Floats:
    right = unit_vectors(np.cross(roughly_up, towards))
    return np.array([right, np.cross(towards, right), towards])


def legible_labels(
    labels: Sequence[tuple[str, Floats]], camera: Camera, size: tuple[int, int], height: float
) -> list[tuple[str, float, float]]:
    """Each above its place, or else below it. One that would cover another is left out."""
    placed: list[tuple[str, float, float]] = []
    for text, place_mm in labels:
        x, y, _ = camera.project(place_mm, size)
        half = _LETTER_WIDTH * height * len(text) / 2
        x = min(max(x, half), size[0] - half) if 0 <= x <= size[0] else x
        for line in (y - height, y + height):
            if not any(
                abs(line - at_y) < height
                and abs(x - at_x) < half + _LETTER_WIDTH * height * len(other) / 2
                for other, at_x, at_y in placed
            ):
                placed.append((text, x, line))
                break
    return placed
