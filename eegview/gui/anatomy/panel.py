"""Three slices and the 3D cortex."""

import numpy as np
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from eegview.anatomy.slices import PLANES
from eegview.core.arrays import as_point
from eegview.gui.anatomy.map_controls import MapControls
from eegview.gui.anatomy.slice_view import SliceView
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import STRETCH, column, combo, holder, label, observe_lazily, row
from eegview.report import wording
from eegview.report.camera import VIEWS
from eegview.study.inputs import is_current

_NAMED_WITHIN_MM = 5.0


class AnatomyPanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.slices = [SliceView(bench, plane) for plane in PLANES]
        self.cortex: QWidget | None = None
        self.controls = MapControls(bench.scene)
        self.readout = label(role="hint")
        self._caption = label(role="heading")
        for text in (self.readout, self._caption):
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._cortex_cell = holder(column())
        self._cortex_cell.setStyleSheet("background: black; color: #aab")
        self._grid = QGridLayout()
        self._grid.setSpacing(2)
        self._columns = 0
        self._views = combo("Turn the 3D view", [(f"3D: {v}", v) for v in VIEWS], self._look_from)
        self._views.setPlaceholderText("3D view")
        self._views.setCurrentIndex(-1)
        top = row(self._caption, self._views, margin=2)
        top.setStretch(0, 1)
        bottom = column(self.readout, row(self.controls, STRETCH), margin=3, spacing=1)
        layout = column(top, self._grid, bottom, spacing=0)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self._arrange(4)
        scene, selection = bench.scene, bench.selection
        scene.head_changed.connect(self._start_3d)
        changes = scene.frame_changed, selection.position_changed, selection.result_changed
        observe_lazily(self, self._describe, *changes, bench.document.edited)

    def _start_3d(self) -> None:
        if self.cortex is None:
            # The scene has imported it by now, in the background.
            from eegview.gui.anatomy.cortex_view import CortexView

            self.cortex = CortexView(self._bench)
            if layout := self._cortex_cell.layout():
                layout.addWidget(self.cortex)

    def _look_from(self, view: str) -> None:
        self._views.setCurrentIndex(-1)
        self._bench.scene.orbit.look_from(view)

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

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange(4 if self.width() > 2 * (self.height() - 75) else 2)

    def _describe(self) -> None:
        head, study = self._bench.scene.head, self._bench.document.study
        selection = self._bench.selection
        if head is None or study is None:
            return
        mni_mm = head.to_mni(np.array([selection.position_mm]))
        place = f"MNI {wording.coordinates(as_point(mni_mm[0]))}"
        if np.isfinite(head.atlas.distance_mm(mni_mm, _NAMED_WITHIN_MM)[0]):
            side = head.hemisphere_at(np.array(selection.position_mm))
            place += f", {side} {head.atlas.regions_at(mni_mm)[0].title}"
        self.readout.setText(f"Cursor: {place}")
        result = selection.result
        if result is None:
            self._caption.setText("Template head. Mark spikes and press Run to see a source.")
            return
        when = wording.when(result)
        if not result.window_s:
            when = f"at {wording.milliseconds(selection.latency_s)}"
            if self._bench.scene.source_map and not self._bench.scene.frame:
                when = f"has no map {when}"
        stale = "" if is_current(study, result) else " (out of date)"
        self._caption.setText(f"{wording.method_title(result)} {when}, on the template head{stale}")
