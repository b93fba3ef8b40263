"""A colour bar with its limits and unit."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from eegview.core.arrays import Array
from eegview.gui import theme
from eegview.gui.drawing import as_image, draw_text, set_font_size, short_number


def draw_colour_bar(
    painter: QPainter, area: QRectF, table: Array, limits: tuple[float, float], unit: str
) -> None:
    """One line high: the low limit, the bar, then the high limit and the unit."""
    set_font_size(painter, 11)
    low, high = short_number(limits[0]), f"{short_number(limits[1])} {unit}"
    advance = painter.fontMetrics().horizontalAdvance
    y = area.center().y()
    width = max(area.width() - advance(low) - advance(high) - 8, 8)
    painter.drawImage(
        QRectF(area.left() + advance(low) + 4, y - 5, width, 10), as_image(table[None])
    )
    draw_text(painter, area.left(), y, low, theme.INK, "left")
    draw_text(painter, area.right(), y, high, theme.INK, "right")
