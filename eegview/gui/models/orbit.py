"""From where 3D views look at the head. Views that share an orbit turn together."""

import numpy as np
from PySide6.QtCore import QObject, Signal

from eegview.report.camera import Camera, view_axes


class Orbit(QObject):
    changed = Signal()

    def __init__(self, parent: QObject, view: str = "Above") -> None:
        super().__init__(parent)
        self.axes = view_axes(view)
        self.zoom = 1.0

    def look_from(self, view: str) -> None:
        self.axes, self.zoom = view_axes(view), 1.0
        self.changed.emit()

    def turn(self, across: float, down: float) -> None:
        self.axes = Camera(self.axes, np.zeros(3), 1.0).turned(across, down).axes
        self.changed.emit()

    def magnify(self, factor: float) -> None:
        self.zoom = min(max(self.zoom * factor, 0.5), 6.0)
        self.changed.emit()
