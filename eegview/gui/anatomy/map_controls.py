"""The map's threshold and colour bar."""

from PySide6.QtWidgets import QCheckBox, QComboBox, QWidget

from eegview.gui.colour_bar import ColourBar
from eegview.gui.models.scene import Scene
from eegview.gui.models.viewing import Viewing
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import combo, label, observe, percent_slider, row, show_choice
from eegview.report.camera import VIEWS
from eegview.report.painted import Scale


class MapControls(QWidget):
    def __init__(self, bench: Workbench, with_bar: bool = True) -> None:
        super().__init__()
        self._scene, self._viewing = bench.scene, bench.viewing
        self.threshold = percent_slider(
            "Hide the map below this share of its maximum",
            self._viewing.look.threshold,
            lambda share: self._viewing.set(threshold=share),
        )
        self.threshold.setMinimumWidth(40)
        self.threshold.setMaximumWidth(130)
        self._caption = label()
        self._bar = ColourBar(lambda: map_scale(self._scene))
        self._bar.setParent(self)
        self._bar.setHidden(not with_bar)
        modes = [
            ("Scale of each frame", "frame"),
            ("Fixed scale", "fixed"),
            ("Onset latency", "onset"),
        ]
        self.mode = combo(
            "How the map is coloured", modes, lambda mode: self._viewing.set(mode=mode)
        )
        self.path = QCheckBox("Path")
        self.path.setToolTip("The peak's path over time, on the folded cortex")
        self.path.toggled.connect(lambda on: self._viewing.set(shows_path=on))
        parts = self._caption, self.threshold, self._bar, self.mode, self.path
        self.setLayout(row(*parts))
        observe(self._show_frame, self._scene.frame_changed, self._viewing.changed)
        self._show_frame()

    def _show_frame(self) -> None:
        self._caption.setText(f"Threshold {self._viewing.look.threshold:.0%}")
        self.threshold.setValue(round(100 * self._viewing.look.threshold))
        self.setEnabled(self._scene.source_map is not None)
        show_choice(self.mode, self._viewing.look.mode)
        self.path.setChecked(self._viewing.look.shows_path)
        self._bar.update()


def map_scale(scene: Scene) -> Scale | None:
    return scene.frame.scale if scene.frame else None


def surface_choice(viewing: Viewing) -> QComboBox:
    choices = [("Folded", "folded"), ("Inflated", "inflated"), ("Scalp", "scalp")]
    box = combo("The surface in 3D", choices, lambda surface: viewing.set(surface=surface))
    viewing.changed.connect(lambda: show_choice(box, viewing.look.surface))
    return box


def view_choice(viewing: Viewing) -> QComboBox:
    def look_from(view: str) -> None:
        box.setCurrentIndex(-1)
        viewing.orbit.look_from(view)

    box = combo("Turn the 3D view", [(view, view) for view in VIEWS], look_from)
    box.setPlaceholderText("3D view")
    box.setCurrentIndex(-1)
    return box
