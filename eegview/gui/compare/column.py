"""One result in the Compare workspace."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame, QSizePolicy, QStackedWidget

from eegview.anatomy.slices import PLANES
from eegview.gui.anatomy.cortex_view import CortexView
from eegview.gui.anatomy.map_controls import map_scale
from eegview.gui.anatomy.slice_view import SliceView
from eegview.gui.browser.scalp_view import ScalpView
from eegview.gui.colour_bar import ColourBar
from eegview.gui.containment import contained
from eegview.gui.models.scene import PinnedScene
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import column, label, observe, row
from eegview.report import wording
from eegview.report.topographies import measured_beside_explained
from eegview.study.items import Result


class Column(QFrame):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.scene = PinnedScene(bench.scene, bench)
        self.title, self.headline = label(role="heading"), label(wrap=True)
        self.headline.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.headline.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.views = QStackedWidget()
        self.views.addWidget(CortexView(bench, self.scene))
        for plane in PLANES:
            self.views.addWidget(SliceView(bench, self.scene, plane))
        self.measured, self.explained = ScalpView(), ScalpView()
        self._bar = ColourBar(lambda: map_scale(self.scene))
        for part in (self.title, self.headline, self._bar, self.measured, self.explained):
            part.setMinimumWidth(1)
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        scalps = row(self.measured, self.explained, spacing=0)
        layout = column(
            self.title, self.headline, self.views, self._bar, scalps, margin=2, spacing=1
        )
        layout.setStretch(2, 5)
        layout.setStretch(4, 2)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        observe(self._show_frame, self.scene.frame_changed, bench.selection.result_changed)

    def show_result(self, result: Result | None, title: str = "") -> None:
        self.setVisible(result is not None)
        self.title.setText(title)
        self.headline.setText(wording.headline(result) if result else "")
        self.setToolTip(
            wording.plain_tip(f"{title}\n{self.headline.text()}\nClick for its findings.")
        )
        self.scene.pin(result)
        self._show_frame()

    @contained
    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._bench.selection.select_result(self.scene.result)

    def _show_frame(self) -> None:
        source_map, selection = self.scene.source_map, self._bench.selection
        measured = explained = None
        has_field = self.scene.result and self.scene.result.variant in ("", "trace")
        if source_map and self.scene.frame and has_field:
            measured, explained = measured_beside_explained(source_map, selection.latency_s)
        self.measured.show_topography(measured)
        self.explained.show_topography(explained, measured.limit if measured else None)
        self._bar.update()
        is_selected = bool(self.scene.result and self.scene.result.id == selection.result_id)
        if self.property("selected") != is_selected:
            self.setProperty("selected", is_selected)
            self.style().polish(self)
