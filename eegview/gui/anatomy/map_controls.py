"""The map's threshold and colour bar."""

from PySide6.QtWidgets import QComboBox, QWidget

from eegview.gui.colour_bar import ColourBar, Scale
from eegview.gui.models.scene import Scene
from eegview.gui.models.viewing import Viewing
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import combo, label, observe, percent_slider, row, show_choice
from eegview.report import colours


class MapControls(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._scene, self._viewing = bench.scene, bench.viewing
        self.threshold = percent_slider(
            "Hide the map below this share of its maximum",
            self._viewing.look.threshold,
            lambda share: self._viewing.set(threshold=share),
        )
        self.threshold.setMaximumWidth(130)
        self._caption = label()
        self._bar = ColourBar(lambda: map_scale(self._scene))
        self.setLayout(row(self._caption, self.threshold, self._bar))
        observe(self._show_frame, self._scene.frame_changed, self._viewing.changed)
        self._show_frame()

    def _show_frame(self) -> None:
        self._caption.setText(f"Threshold {self._viewing.look.threshold:.0%}")
        self.threshold.setValue(round(100 * self._viewing.look.threshold))
        self.setEnabled(self._scene.source_map is not None)
        self._bar.update()


def map_scale(scene: Scene) -> Scale | None:
    return (colours.HEAT, scene.limits, scene.frame.unit) if scene.frame else None


def surface_choice(viewing: Viewing) -> QComboBox:
    choices = [("Folded", "folded"), ("Inflated", "inflated"), ("Scalp", "scalp")]
    box = combo("The surface in 3D", choices, lambda surface: viewing.set(surface=surface))
    viewing.changed.connect(lambda: show_choice(box, viewing.look.surface))
    return box
