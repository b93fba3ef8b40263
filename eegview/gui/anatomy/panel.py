"""Three slices and the 3D cortex."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from eegview.anatomy.slices import PLANES
from eegview.gui.anatomy.map_controls import MapControls, surface_choice, view_choice
from eegview.gui.anatomy.slice_view import SliceView
from eegview.gui.containment import contained
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import STRETCH, column, holder, label, observe_lazily, row
from eegview.report import wording
from eegview.study.inputs import is_current


class AnatomyPanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.slices = [SliceView(bench, bench.scene, plane) for plane in PLANES]
        self.cortex: QWidget | None = None
        self.controls = MapControls(bench)
        self.readout = label(role="hint")
        self._caption = label(role="heading", wrap=True)
        for text in (self.readout, self._caption):
            text.setMinimumWidth(1)
        self._cortex_cell = holder(column())
        self._cortex_cell.setStyleSheet("background: black; color: #aab")
        self._grid = QGridLayout()
        self._grid.setSpacing(2)
        self._columns = 0
        self.surface = surface_choice(bench.viewing)
        top = row(self._caption, self.surface, view_choice(bench.viewing), margin=2)
        top.setStretch(0, 1)
        bottom = column(self.readout, row(self.controls, STRETCH), margin=3, spacing=1)
        layout = column(top, self._grid, bottom, spacing=0)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self._arrange(4)
        scene, selection = bench.scene, bench.selection
        scene.space_changed.connect(self._start_3d)
        changes = (
            scene.frame_changed,
            scene.space_changed,
            selection.position_changed,
            selection.result_changed,
        )
        observe_lazily(self, self._describe, *changes, bench.document.edited)

    def _start_3d(self) -> None:
        if self.cortex is None and self._bench.scene.space:
            # The scene has imported it by now, in the background.
            from eegview.gui.anatomy.cortex_view import CortexView

            self.cortex = CortexView(self._bench, self._bench.scene)
            if layout := self._cortex_cell.layout():
                layout.addWidget(self.cortex)

    def _arrange(self, columns: int) -> None:
        if columns == self._columns:
            return
        self._columns = columns
        views: list[QWidget] = [*self.slices, self._cortex_cell]
        for index, view in enumerate(views):
            view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            self._grid.removeWidget(view)
            self._grid.addWidget(view, index // columns, index % columns)
        for index in range(4):
            self._grid.setColumnStretch(index, int(index < columns))
            self._grid.setRowStretch(index, int(index < 4 // columns))

    @contained
    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange(4 if self.width() > 2 * (self.height() - 75) else 2)

    def _describe(self) -> None:
        space, study = self._bench.scene.space, self._bench.document.study
        selection = self._bench.selection
        if space is None or study is None:
            return
        is_template = bool(space.head and space.head.is_template)
        places = [] if is_template else [f"{wording.coordinates(selection.position_mm)} mm"]
        places += [wording.place_name(space.head, selection.position_mm)] if space.head else []
        self.readout.setText(f"Cursor: {' · '.join(places)}")
        result, whose = selection.result, "template head" if is_template else "patient's T1"
        if result is None:
            self._caption.setText(f"The {whose}")
            return
        when = wording.at_cursor(result, selection.latency_s)
        if self._bench.scene.source_map and not self._bench.scene.frame:
            when = f"has no map {when}"
        elif self._bench.viewing.look.mode == "onset" and not result.window_s:
            when = "by onset latency"
        stale = "" if is_current(study, result) else " (out of date)"
        ring = "; ring: 90 % region" if result.finding.confidence else ""
        self._caption.setText(f"{wording.method_title(result)} {when}, on the {whose}{stale}{ring}")
