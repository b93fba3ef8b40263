"""Strokes and text that several views paint."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from eegview.core.arrays import Array
from eegview.gui import theme

_ANCHORS = {"left": 0.0, "centre": 0.5, "right": 1.0}


def draw_text(
    painter: QPainter, x: float, y: float, text: str, colour: str, anchor: str = "centre"
) -> None:
    """`y` is the middle of the line."""
    metrics = painter.fontMetrics()
    left = x - _ANCHORS[anchor] * metrics.horizontalAdvance(text)
    painter.setPen(QColor(colour))
    painter.drawText(QPointF(left, y + (metrics.ascent() - metrics.descent()) / 2), text)


def draw_hint(painter: QPainter, area: QRectF, text: str, colour: str = "") -> None:
    """What an empty view says."""
    painter.setPen(QColor(colour or theme.now.faint))
    flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
    painter.drawText(area.adjusted(8, 4, -8, -4), flags, text)


def draw_upright(
    painter: QPainter, x: float, area: QRectF, colour: str | QColor, dashed: bool = False
) -> None:
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    painter.setPen(QPen(QColor(colour), 1, style))
    painter.drawLine(QLineF(x, area.top(), x, area.bottom()))


def set_font_size(painter: QPainter, pixels: float, bold: bool = False) -> None:
    font = painter.font()
    font.setPixelSize(round(pixels))
    font.setBold(bold)
    painter.setFont(font)


def round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10 … that is no less than `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least)


def ticks(low: float, high: float, step: float) -> list[float]:
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return [round(index * step, 9) for index in range(first, last + 1)]


def as_image(colours: Array) -> QImage:
    """From RGB or RGBA rows, top first."""
    pixels = np.ascontiguousarray(colours, np.uint8)
    height, width, depth = pixels.shape
    layout = QImage.Format.Format_RGBA8888 if depth == 4 else QImage.Format.Format_RGB888
    return QImage(pixels.data, width, height, width * depth, layout).copy()


def draw_segments(painter: QPainter, ends: Array, colour: str) -> None:
    """Segments by their two ends, in pixels."""
    if len(ends):
        points = ends.reshape(-1, 2)
        painter.setPen(QPen(QColor(colour), 0))
        painter.drawPath(pg.arrayToQPath(points[:, 0], points[:, 1], "pairs", finiteCheck=False))
