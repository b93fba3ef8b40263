"""One slice of the MRI with the source map and the 3D cursor."""

from collections.abc import Hashable

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from eegview.anatomy.slices import Plane
from eegview.core.arrays import Array, Floats
from eegview.gui.anatomy.slice_frame import SliceFrame
from eegview.gui.anatomy.slice_gestures import SliceGestures
from eegview.gui.anatomy.slice_marks import draw_anatomy, draw_crosshair
from eegview.gui.containment import contained
from eegview.gui.drawing import as_image, draw_hint, draw_text, set_font_size
from eegview.gui.models.scene import Scene
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import observe


class SliceView(QWidget):
    def __init__(self, bench: Workbench, scene: Scene, plane: Plane) -> None:
        super().__init__()
        self.plane = plane
        self._bench, self._scene = bench, scene
        self._gestures = SliceGestures(bench, scene)
        self._pointer: QPointF | None = None
        self._backdrop_key: Hashable = None
        self._image_key: Hashable = None
        self._pixels_mm: Floats = np.zeros((0, 0, 3))
        self._backdrop: Array = np.zeros((0, 0, 3), np.uint8)
        self._image = QImage()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setMouseTracking(True)
        self.setMinimumSize(90, 90)
        observe(self.redraw, scene.space_changed, scene.frame_changed, bench.viewing.changed)
        observe(self.redraw, bench.selection.position_changed, bench.selection.latency_changed)
        observe(self.redraw, bench.document.edited, bench.toolbox.drawn, bench.sensors.changed)

    @property
    def frame(self) -> SliceFrame | None:
        if (space := self._scene.space) is None:
            return None
        level_mm = self._scene.cursor_mm[self.plane.normal]
        look, area = self._bench.viewing.look, QRectF(self.rect())
        return SliceFrame.fitted(self.plane, level_mm, space.t1.bounds_mm, look, area)

    def redraw(self) -> None:
        self.update()

    def to_pixel(self, across_mm: float, up_mm: float) -> QPointF:
        assert self.frame is not None
        return QPointF(*self.frame.pixels(np.array([across_mm, up_mm])))

    @contained
    def paintEvent(self, event: QPaintEvent) -> None:
        area, frame, toolbox = QRectF(self.rect()), self.frame, self._bench.toolbox
        with QPainter(self) as painter:
            painter.fillRect(area, Qt.GlobalColor.black)
            if frame is None:
                draw_hint(painter, area, "Loading the head…", "#aab")
                return
            self._draw_image(painter, frame)
            draw_anatomy(painter, frame, self._bench, self._scene)
            position_mm = np.array(self._scene.cursor_mm)
            draw_crosshair(painter, area, frame.pixel_of(position_mm))
            if self._pointer and toolbox.tool in ("brush", "eraser"):
                painter.setPen(QColor("white"))
                radius = toolbox.diameter_mm / 2 * frame.scale
                painter.drawEllipse(self._pointer, radius, radius)
            set_font_size(painter, 11)
            draw_text(painter, 4, 9, self.plane.name, "#c9ced6", "left")
            if self.plane.normal == 0 and (head := self._scene.head):
                side = head.hemisphere_at(position_mm).capitalize()
                draw_text(painter, area.right() - 4, 9, side, "white", "right")
            set_font_size(painter, 13, bold=True)
            for x, letter in zip((8, area.right() - 8), frame.side_letters, strict=True):
                draw_text(painter, x + 1, area.center().y() + 1, letter, "black")
                draw_text(painter, x, area.center().y(), letter, "white")

    def _draw_image(self, painter: QPainter, frame: SliceFrame) -> None:
        """The image is sampled again only when it changes, so a stroke costs just its outline."""
        scene, backdrop = self._scene, self._scene.backdrop
        box_mm = frame.visible(backdrop.t1.bounds_mm)
        screen_mm = 1 / (frame.scale * self.devicePixelRatioF())
        pixel_mm = max(min(backdrop.t1.voxel_size_mm.min(), 1.0, 3 * screen_mm), screen_mm)
        key = backdrop, box_mm.tobytes(), frame.level_mm, pixel_mm
        if key != self._backdrop_key:
            self._backdrop_key = key
            self._pixels_mm = self.plane.pixels_mm(box_mm, frame.level_mm, pixel_mm)
            self._backdrop = backdrop.image(self._pixels_mm)
        if (image_key := (key, scene.frame)) != self._image_key:
            self._image_key, image = image_key, self._backdrop
            if scene.frame is not None:
                image = scene.frame.over_slice(image, self._pixels_mm)
            self._image = as_image(image)
        left, right, bottom, top = self.plane.extent_mm(box_mm)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.translate(frame.pixel_of(np.zeros(3)))
        painter.scale(*frame.scales)
        painter.drawImage(QRectF(left, bottom, right - left, top - bottom), self._image)
        painter.restore()

    @contained
    def mousePressEvent(self, event: QMouseEvent) -> None:
        if frame := self.frame:
            self._gestures.press(frame, event)

    @contained
    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer = event.position()
        if frame := self.frame:
            self._gestures.move(frame, event)
        self.update()

    @contained
    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if (frame := self.frame) and not event.buttons():
            self._gestures.release(frame)

    @contained
    def wheelEvent(self, event: QWheelEvent) -> None:
        if frame := self.frame:
            self._gestures.wheel(frame, event)

    @contained
    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self.update()
