"""The map's threshold and colour bar."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QSlider, QWidget

from eegview.gui.colour_bar import draw_colour_bar
from eegview.gui.models.scene import Scene
from eegview.gui.widgets import label, row
from eegview.report import colours


class MapControls(QWidget):
    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self._scene = scene
        self.threshold = QSlider(Qt.Orientation.Horizontal)
        self.threshold.setRange(0, 99)
        self.threshold.setValue(round(100 * scene.threshold))
        self.threshold.setMaximumWidth(130)
        self.threshold.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.threshold.setToolTip("Hide the map below this share of its maximum at the time cursor")
        self.threshold.valueChanged.connect(lambda percent: scene.set_threshold(percent / 100))
        self._caption = label()
        self._bar = _ColourBar(scene)
        self.setLayout(row(self._caption, self.threshold, self._bar))
        scene.frame_changed.connect(self._show_frame)
        self._show_frame()

    def _show_frame(self) -> None:
        self._caption.setText(f"Threshold {self._scene.threshold:.0%}")
        self.setEnabled(self._scene.source_map is not None)
        self._bar.update()


class _ColourBar(QWidget):
    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self._scene = scene
        self.setMinimumWidth(190)

    def paintEvent(self, event: QPaintEvent) -> None:
        if frame := self._scene.frame:
            with QPainter(self) as painter:
                area = QRectF(self.rect()).adjusted(4, 0, -4, 0)
                draw_colour_bar(painter, area, colours.HEAT, self._scene.limits, frame.unit)
