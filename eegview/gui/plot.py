"""A pyqtgraph view that the program frames, and that is drawn on in pixels."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QMargins, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent

from eegview.gui import theme
from eegview.gui.containment import contained


class Plot(pg.GraphicsView):
    """Items live in `box`. Axes, labels and cursors are painted directly, which is far cheaper."""

    def __init__(self, margins: QMargins, background: str = "", **box_options: Any) -> None:
        self._margins, self._ground = margins, background
        self.box = pg.ViewBox(enableMouse=False, enableMenu=False, defaultPadding=0, **box_options)
        super().__init__(background=None)
        self.setCacheMode(pg.GraphicsView.CacheModeFlag.CacheNone)
        self.box.disableAutoRange()
        self.addItem(self.box)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    @property
    def area(self) -> QRectF:
        return QRectF(self.rect().marginsRemoved(self._margins))

    def to_data(self, pixel: QPointF) -> QPointF:
        return self.box.mapSceneToView(pixel)

    def to_pixel(self, x: float, y: float) -> QPointF:
        return self.box.mapViewToScene(QPointF(x, y))

    def redraw(self) -> None:
        self.viewport().update()

    def paint_under(self, painter: QPainter) -> None:
        """Before the items."""

    def paint_over(self, painter: QPainter) -> None:
        """After the items."""

    @contained
    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self.box.setGeometry(self.area)

    @contained
    def paintEvent(self, event: QPaintEvent) -> None:
        if event.rect() != self.viewport().rect():
            self.redraw()  # what is painted in pixels belongs to no item's bounds
        super().paintEvent(event)

    @contained
    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        painter.fillRect(rect, QColor(self._ground or theme.now.paper))
        painter.save()
        painter.setFont(self.font())
        self.paint_under(painter)
        painter.restore()

    @contained
    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        painter.save()
        painter.setFont(self.font())
        self.paint_over(painter)
        painter.restore()
