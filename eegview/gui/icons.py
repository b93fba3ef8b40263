"""The icons of `resources/icons.svg`, sharp at any scaling and in the present theme's ink."""

from functools import cache

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QIcon, QIconEngine, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from eegview.core.resources import resource
from eegview.gui import theme
from eegview.gui.containment import contained

_GRID = 16


@cache
def icon(name: str, on_accent: bool = False) -> QIcon:
    """No name gives no icon."""
    if name and not _sheet(theme.now.ink).elementExists(name):
        raise KeyError(name)
    return QIcon(_Engine(name, on_accent)) if name else QIcon()


@cache
def _sheet(ink: str) -> QSvgRenderer:
    return QSvgRenderer(resource("icons.svg").read_bytes().replace(b"currentColor", ink.encode()))


class _Engine(QIconEngine):
    def __init__(self, name: str, on_accent: bool) -> None:
        super().__init__()
        self._name, self._on_accent = name, on_accent

    @contained
    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        sheet = _sheet("white" if self._on_accent else theme.now.ink)
        painter.save()
        painter.setOpacity(0.4 if mode == QIcon.Mode.Disabled else 1)
        painter.translate(QRectF(rect).center())
        painter.scale(*[min(rect.width(), rect.height()) / _GRID] * 2)
        painter.translate(-_GRID / 2, -_GRID / 2)
        sheet.render(painter, self._name, sheet.boundsOnElement(self._name))
        painter.restore()

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        pixmap = QPixmap(size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            self.paint(painter, pixmap.rect(), mode, state)
        return pixmap

    def clone(self) -> QIconEngine:
        return _Engine(self._name, self._on_accent)
