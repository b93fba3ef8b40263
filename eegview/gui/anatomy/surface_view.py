"""Surfaces in 3D. A drag turns them, the wheel zooms, and a click picks a place."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from eegview.core.arrays import Floats, as_point
from eegview.gui.containment import contained
from eegview.gui.drawing import as_image, draw_hint, draw_text, set_font_size
from eegview.gui.models.orbit import Orbit
from eegview.report.camera import Camera, camera_on, legible_labels
from eegview.report.rendering import Layer, Rendering, render, side_letters

_CLICK_PIXELS = 4
_OVERSAMPLED_UP_TO = 450


class SurfaceView(QWidget):
    picked = Signal(object)

    def __init__(self, orbit: Orbit) -> None:
        super().__init__()
        self._orbit = orbit
        self._rendering: Rendering | None = None
        self._pressed_at = self._last_at = QPointF()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(90, 90)
        orbit.changed.connect(self.redraw)

    @property
    def hint(self) -> str:
        """What the view says while it is empty."""
        return ""

    def layers(self) -> Sequence[Layer]:
        """What to draw. The first one frames the view."""
        raise NotImplementedError

    def labels(self) -> Sequence[tuple[str, Floats]]:
        return ()

    def redraw(self) -> None:
        self.update()

    @contained
    def paintEvent(self, event: QPaintEvent) -> None:
        layers, size = self.layers(), (self.width(), self.height())
        with QPainter(self) as painter:
            if not layers:
                painter.fillRect(self.rect(), Qt.GlobalColor.black)
                draw_hint(painter, QRectF(self.rect()), self.hint, "#aab")
                return
            framed_mm = layers[0].surface.vertices_mm
            camera = camera_on(framed_mm, self._orbit.axes).zoomed(self._orbit.zoom)
            ratio = max(self.devicePixelRatioF(), 2 if min(size) <= _OVERSAMPLED_UP_TO else 1)
            fine = round(size[0] * ratio), round(size[1] * ratio)
            self._rendering = render(layers, camera, fine)
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(QRectF(self.rect()), as_image(self._rendering.image))
            set_font_size(painter, 13, bold=True)
            for letter, x, y in side_letters(framed_mm, camera, size):
                draw_text(painter, x, y, letter, "white")
            self._draw_labels(painter, camera)

    def _draw_labels(self, painter: QPainter, camera: Camera) -> None:
        set_font_size(painter, 11, bold=True)
        for text, x, y in legible_labels(self.labels(), camera, (self.width(), self.height()), 11):
            draw_text(painter, x + 1, y + 1, text, "black")
            draw_text(painter, x, y, text, "white")

    @contained
    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = self._last_at = event.position()

    @contained
    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if (event.position() - self._pressed_at).manhattanLength() >= _CLICK_PIXELS:
            step = (event.position() - self._last_at) * (3 / min(self.width(), self.height()))
            self._last_at = event.position()
            self._orbit.turn(step.x(), step.y())

    @contained
    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._rendering is not None and self._last_at == self._pressed_at:
            at = event.position() * (self._rendering.image.shape[1] / self.width())
            if (place_mm := self._rendering.place_at(round(at.x()), round(at.y()))) is not None:
                self.picked.emit(as_point(place_mm))

    @contained
    def wheelEvent(self, event: QWheelEvent) -> None:
        self._orbit.magnify(1.15 ** (event.angleDelta().y() / 120))
