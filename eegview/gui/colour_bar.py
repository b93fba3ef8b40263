"""A colour bar with its limits and unit."""

from collections.abc import Callable

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from eegview.core.arrays import Array
from eegview.gui import theme
from eegview.gui.containment import contained
from eegview.gui.drawing import as_image, draw_text, set_font_size
from eegview.report.painted import Scale
from eegview.report.wording import short_number


def draw_colour_bar(
    painter: QPainter, area: QRectF, table: Array, limits: tuple[float, float], unit: str
) -> None:
    """One line high: the low limit, the bar, then the high limit and the unit."""
    set_font_size(painter, 11)
    low, high = short_number(limits[0]), f"{short_number(limits[1])} {unit}"
    advance = painter.fontMetrics().horizontalAdvance
    y = area.center().y()
    if advance(low) + advance(high) + 16 > area.width():  # only the top of the scale fits
        low = ""
    width = max(area.width() - advance(low) - advance(high) - 8, 8)
    painter.drawImage(
        QRectF(area.left() + advance(low) + 4, y - 5, width, 10), as_image(table[None])
    )
    draw_text(painter, area.left(), y, low, theme.now.ink, "left")
    draw_text(painter, area.right(), y, high, theme.now.ink, "right")


class ColourBar(QWidget):
    def __init__(self, scale: Callable[[], Scale | None]) -> None:
        super().__init__()
        self._scale = scale
        self.setMinimumSize(150, 16)

    def sizeHint(self) -> QSize:
        return QSize(220, 16)

    @contained
    def paintEvent(self, event: QPaintEvent) -> None:
        if scale := self._scale():
            with QPainter(self) as painter:
                draw_colour_bar(painter, QRectF(self.rect()).adjusted(4, 0, -4, 0), *scale)
