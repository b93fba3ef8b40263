"""The mouse on a slice: the tool, window and level, pan, zoom, and stepping through slices."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QMouseEvent, QWheelEvent

from eegview.anatomy.masks import empty_mask
from eegview.core.arrays import Floats, as_point
from eegview.gui.anatomy.slice_frame import SliceFrame
from eegview.gui.models.scene import Scene
from eegview.gui.models.workbench import Workbench

_WINDOW_PIXELS = 300
_MOST_ZOOM = 12.0


class SliceGestures:
    def __init__(self, bench: Workbench, scene: Scene) -> None:
        self._bench, self._scene = bench, scene
        self._doing = ""
        self._last = QPointF()

    def press(self, frame: SliceFrame, event: QMouseEvent) -> None:
        is_shifted = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        toolbox, self._last = self._bench.toolbox, event.position()
        if self._doing == "tool":
            return
        if event.button() == Qt.MouseButton.RightButton:
            self._doing = "overlay_window" if is_shifted else "window"
        elif event.button() == Qt.MouseButton.MiddleButton or is_shifted:
            self._doing = "pan"
        elif toolbox.tool == "cursor" or self._scene is not self._bench.scene:
            self._doing = "cursor"
            self.move(frame, event)
        else:
            self._doing = "tool"
            toolbox.press(self._within(frame.point_at(event.position())), frame.plane)

    def move(self, frame: SliceFrame, event: QMouseEvent) -> None:
        viewing, point_mm = self._bench.viewing, frame.point_at(event.position())
        if self._doing == "cursor":
            self._move_cursor(point_mm)
        elif self._doing == "tool":
            self._bench.toolbox.drag(self._within(point_mm), frame.plane)
        elif self._doing == "pan":
            viewing.set(
                pan_mm=as_point(viewing.look.pan_mm + frame.point_at(self._last) - point_mm)
            )
        elif self._doing:
            low, high = getattr(viewing.look, self._doing)
            step = (event.position() - self._last) / _WINDOW_PIXELS
            half = min(max((high - low) / 2 * float(np.exp(2 * step.x())), 0.005), 5)
            level = (low + high) / 2 + step.y() * (high - low)
            viewing.set(**{self._doing: (level - half, level + half)})
        self._last = event.position()

    def release(self, frame: SliceFrame) -> None:
        doing, self._doing = self._doing, ""
        if doing == "tool":
            self._bench.toolbox.release(frame.plane)

    def wheel(self, frame: SliceFrame, event: QWheelEvent) -> None:
        assert self._scene.space is not None
        notches, viewing, t1 = (
            event.angleDelta().y() / 120,
            self._bench.viewing,
            self._scene.space.t1,
        )
        position_mm = np.array(self._scene.cursor_mm)
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            # What is under the pointer stays there; the other slices close in on the cursor.
            look, held_mm = viewing.look, frame.point_at(event.position())
            zoom = min(max(look.zoom * 1.2**notches, 1.0), _MOST_ZOOM)
            middle_mm = t1.bounds_mm.mean(axis=0)
            centre_mm = held_mm + (middle_mm + look.pan_mm - held_mm) * look.zoom / zoom
            viewing.set(zoom=zoom, pan_mm=as_point((centre_mm - middle_mm) * (zoom > 1)))
        else:
            axis = frame.plane.normal
            position_mm[axis] += notches * empty_mask(t1).voxel_size_mm[axis]
            self._move_cursor(position_mm)

    def _within(self, point_mm: Floats) -> Floats:
        assert self._scene.space is not None
        low_mm, high_mm = self._scene.space.t1.bounds_mm
        return np.clip(point_mm, low_mm, high_mm)

    def _move_cursor(self, point_mm: Floats) -> None:
        self._scene.move_cursor(as_point(self._within(point_mm)))
