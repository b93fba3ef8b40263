"""A scalp map."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from eegview.gui import theme
from eegview.gui.colour_bar import draw_colour_bar
from eegview.gui.containment import contained
from eegview.gui.drawing import as_image, draw_text, set_font_size
from eegview.report import colours
from eegview.report.topographies import Topography

_BAR_PIXELS = 18


class ScalpView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.topography: Topography | None = None
        self._limit: float | None = None
        self.setMinimumSize(130, 100)

    def show_topography(self, topography: Topography | None, limit: float | None = None) -> None:
        self.topography, self._limit = topography, limit
        self.update()

    @contained
    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.now.paper))
            if self.topography is None:
                return
            draw_head(
                painter,
                QRectF(self.rect()).adjusted(0, 10, 0, -_BAR_PIXELS),
                self.topography,
                self._limit,
            )
            set_font_size(painter, 11)
            draw_text(painter, 4, 8, self.topography.caption, theme.now.ink, "left")
            width, limit = min(self.width() - 12, 200), self._limit or self.topography.limit
            bar = QRectF(
                (self.width() - width) / 2, self.height() - _BAR_PIXELS, width, _BAR_PIXELS
            )
            draw_colour_bar(painter, bar, colours.VOLTAGE, (-limit, limit), self.topography.unit)


def draw_head(
    painter: QPainter, area: QRectF, topography: Topography, limit: float | None = None
) -> None:
    scalp_map, centre = topography.scalp_map, area.center() + QPointF(0, 2)
    radius = min(area.width() - 28, area.height() - 6) / 2
    head = radius / scalp_map.radius
    painter.save()
    painter.setRenderHints(
        QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
    )
    disc = QPainterPath()
    disc.addEllipse(centre, radius * 0.97, radius * 0.97)
    painter.save()
    painter.setClipPath(disc, Qt.ClipOperation.IntersectClip)
    image = colours.voltage_colours(
        scalp_map.image(topography.values)[::-1], limit or topography.limit
    )
    corner = QPointF(radius, radius)
    painter.drawImage(QRectF(centre - corner, centre + corner), as_image(image))
    painter.restore()
    painter.setPen(QPen(QColor(theme.LIGHT.faint), 1))
    painter.drawEllipse(centre, head, head)
    nose = ((-0.14, -0.99), (0, -1.15), (0.14, -0.99))
    painter.drawPolyline([centre + QPointF(x, y) * head for x, y in nose])
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(theme.LIGHT.ink))
    dot = min(radius / 30, 1.2)
    for x, y in scalp_map.electrodes_xy:
        painter.drawEllipse(centre + QPointF(x, -y) * head, dot, dot)
    set_font_size(painter, 12 if radius > 30 else 9, bold=True)
    draw_text(painter, centre.x() - radius - 7, centre.y(), "L", theme.now.ink)
    draw_text(painter, centre.x() + radius + 7, centre.y(), "R", theme.now.ink)
    painter.restore()
