"""A scalp map."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from eegview.anatomy.scalp_map import ScalpMap
from eegview.core.arrays import Floats
from eegview.gui import theme
from eegview.gui.colour_bar import draw_colour_bar
from eegview.gui.drawing import as_image, draw_hint, draw_text, set_font_size
from eegview.report import colours

_BAR_PIXELS = 18


class ScalpView(QWidget):
    def __init__(self, hint: str) -> None:
        super().__init__()
        self._hint = hint
        self._map: ScalpMap | None = None
        self._values: Floats = np.zeros(0)
        self._caption = ""
        self.setMinimumSize(130, 100)

    def show_values(self, scalp_map: ScalpMap, values: Floats, caption: str) -> None:
        self._map, self._values, self._caption = scalp_map, values - values.mean(), caption
        self.update()

    def clear(self) -> None:
        self._map = None
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.PAPER))
            if self._map is None:
                draw_hint(painter, QRectF(self.rect()), self._hint)
                return
            limit = float(np.abs(self._values).max())
            self._paint_head(painter, self._map, limit)
            set_font_size(painter, 11)
            draw_text(painter, 4, 8, self._caption, theme.INK, "left")
            width = min(self.width() - 12, 200)
            bar = QRectF(
                (self.width() - width) / 2, self.height() - _BAR_PIXELS, width, _BAR_PIXELS
            )
            draw_colour_bar(painter, bar, colours.VOLTAGE, (-limit, limit), "µV")

    def _paint_head(self, painter: QPainter, scalp_map: ScalpMap, limit: float) -> None:
        radius = min(self.width() - 32, self.height() - _BAR_PIXELS - 14) / 2
        centre = QPointF(self.width() / 2, (self.height() - _BAR_PIXELS + 10) / 2)
        head = radius / scalp_map.radius
        painter.setRenderHints(
            QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
        )
        disc = QPainterPath()
        disc.addEllipse(centre, radius * 0.97, radius * 0.97)
        painter.setClipPath(disc)
        image = colours.voltage_colours(scalp_map.image(self._values)[::-1], limit)
        corner = QPointF(radius, radius)
        painter.drawImage(QRectF(centre - corner, centre + corner), as_image(image))
        painter.setClipping(False)
        painter.setPen(QPen(QColor(theme.INK), 1))
        painter.drawEllipse(centre, head, head)
        nose = ((-0.14, -0.99), (0, -1.15), (0.14, -0.99))
        painter.drawPolyline([centre + QPointF(x, y) * head for x, y in nose])
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme.INK))
        for x, y in scalp_map.electrodes_xy:
            painter.drawEllipse(centre + QPointF(x, -y) * head, 1.2, 1.2)
        set_font_size(painter, 12, bold=True)
        draw_text(painter, centre.x() - radius - 8, centre.y(), "L", theme.INK)
        draw_text(painter, centre.x() + radius + 8, centre.y(), "R", theme.INK)
