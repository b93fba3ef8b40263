"""Many curves as one graphics item."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPen, QPolygonF

from eegview.core.arrays import Floats
from eegview.gui.containment import contained


def reduce_to_pixels(times_s: Floats, data: Floats, pixels: int) -> tuple[Floats, Floats]:
    """Keep each pixel's minimum and maximum, so that no spike is lost."""
    if data.shape[1] <= 2 * pixels:
        return times_s, data
    edges = np.arange(pixels + 1) * data.shape[1] // pixels
    starts = edges[:-1]
    # Gathering whole rows is several times faster than `reduceat` over short runs.
    samples = np.ascontiguousarray(data.T, np.float32)
    low, high = samples[starts], samples[starts]
    for offset in range(1, np.diff(edges).max()):
        following = samples[np.minimum(starts + offset, edges[1:] - 1)]
        np.minimum(low, following, out=low)
        np.maximum(high, following, out=high)
    reduced = np.stack([low.T, high.T], axis=2)
    # Every other pixel is drawn downwards, which halves the ink between pixels.
    reduced[:, 1::2] = reduced[:, 1::2, ::-1]
    return np.repeat(times_s[starts], 2), reduced.reshape(len(data), -1)


def polygon_of(x: Floats, y: Floats) -> QPolygonF:
    polygon = pg.functions.create_qpolygonf(len(x))
    points = pg.functions.ndarray_from_qpolygonf(polygon)
    points[:, 0], points[:, 1] = x, y
    return polygon


class Curves(pg.GraphicsObject):
    def __init__(self, smooth: bool = False, width: int = 0) -> None:
        super().__init__()
        self._lines: list[tuple[QPen, QPolygonF]] = []
        self._smooth, self._width = smooth, width

    def clear(self) -> None:
        self._lines = []
        self.update()

    def add(self, x: Floats, rows: Floats, colours: Sequence[str]) -> None:
        pens = {colour: pg.mkPen(colour, width=self._width) for colour in set(colours)}
        for y, colour in zip(rows, colours, strict=True):
            self._lines.append((pens[colour], polygon_of(x, y)))
        self.update()

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        super().viewTransformChanged()

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    @contained
    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, self._smooth)
        for pen, polygon in self._lines:
            painter.setPen(pen)
            painter.drawPolyline(polygon)
