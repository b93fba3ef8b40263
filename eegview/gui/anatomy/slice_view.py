"""One slice of the MRI with the source map and the 3D cursor."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QMargins, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QWheelEvent

from eegview.anatomy.slices import Plane
from eegview.core.arrays import Array, Floats, as_point
from eegview.gui import theme
from eegview.gui.drawing import draw_hint, draw_text, set_font_size
from eegview.gui.models.workbench import Workbench
from eegview.gui.plot import Plot
from eegview.gui.widgets import observe, observe_lazily
from eegview.report import colours

_CROSSHAIR_GAP = 7


class SliceView(Plot):
    def __init__(self, bench: Workbench, plane: Plane) -> None:
        super().__init__(QMargins(), background="black", lockAspect=True)
        self.plane = plane
        self._scene, self._selection = bench.scene, bench.selection
        self._image = pg.ImageItem(levels=None)
        self._level_mm: float | None = None
        self._pixels_mm: Floats = np.zeros((0, 0, 3))
        self._grey: Array = np.zeros((0, 0, 3), np.uint8)
        self.box.addItem(self._image)
        self.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        self.setMinimumSize(90, 90)
        self._scene.head_changed.connect(self._frame_head)
        observe(self.redraw, self._selection.position_changed)
        changes = self._scene.head_changed, self._scene.frame_changed
        observe_lazily(self, self._compose, *changes, self._selection.position_changed)

    def _frame_head(self) -> None:
        if self._scene.head is not None:
            left, right, bottom, top = self.plane.extent_mm(self._scene.head.t1.bounds_mm)
            self.box.setRange(xRange=(left, right), yRange=(bottom, top))
            self._level_mm = None

    def _compose(self) -> None:
        head, frame = self._scene.head, self._scene.frame
        if head is None:
            return
        level_mm = self._selection.position_mm[self.plane.normal]
        if level_mm != self._level_mm:
            self._level_mm = level_mm
            pixel_mm = float(head.t1.voxel_size_mm.min())
            self._pixels_mm = self.plane.pixels_mm(head.t1.bounds_mm, level_mm, pixel_mm)
            self._grey = colours.grey(head.t1.sample(self._pixels_mm), *head.t1.display_range)
        image = self._grey
        if frame is not None:
            values = frame.volume.sample(self._pixels_mm)
            image = colours.with_map(image, values, *self._scene.limits, opacity=0.8)
        self._image.setImage(image, autoLevels=False)
        left, right, bottom, top = self.plane.extent_mm(head.t1.bounds_mm)
        self._image.setRect(QRectF(left, bottom, right - left, top - bottom))

    def paint_over(self, painter: QPainter) -> None:
        area, plane, position_mm = self.area, self.plane, self._selection.position_mm
        if self._scene.head is None:
            draw_hint(painter, area, "Loading the head…", "#aab")
            return
        at = self.to_pixel(position_mm[plane.across], position_mm[plane.up])
        x, y, gap = at.x(), at.y(), _CROSSHAIR_GAP
        painter.setPen(theme.translucent(theme.CROSSHAIR, 170))
        painter.drawLines(
            [
                QLineF(area.left() + 16, y, x - gap, y),
                QLineF(x + gap, y, area.right() - 16, y),
                QLineF(x, area.top(), x, y - gap),
                QLineF(x, y + gap, x, area.bottom()),
            ]
        )
        set_font_size(painter, 11)
        draw_text(painter, 4, 9, plane.name, "#c9ced6", "left")
        if plane.normal == 0:
            side = self._scene.head.hemisphere_at(np.array(position_mm))
            draw_text(painter, area.right() - 4, 9, side.capitalize(), "white", "right")
        set_font_size(painter, 13, bold=True)
        for letter_x, letter in zip((8, area.right() - 8), plane.side_letters, strict=True):
            draw_text(painter, letter_x, area.center().y(), letter, "white")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            point = self.to_data(event.position())
            position_mm = np.array(self._selection.position_mm)
            position_mm[[self.plane.across, self.plane.up]] = point.x(), point.y()
            self._move_cursor(position_mm)

    def wheelEvent(self, event: QWheelEvent) -> None:
        position_mm = np.array(self._selection.position_mm)
        position_mm[self.plane.normal] += event.angleDelta().y() / 120
        self._move_cursor(position_mm)

    def _move_cursor(self, position_mm: Floats) -> None:
        if self._scene.head is not None:
            low, high = self._scene.head.t1.bounds_mm
            self._selection.set_position(as_point(np.clip(position_mm, low, high)))
