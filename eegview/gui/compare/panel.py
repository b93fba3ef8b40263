"""Up to six results side by side, with their table."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QTabWidget, QTreeWidgetItem, QWidget

from eegview.anatomy.slices import PLANES
from eegview.gui.anatomy.map_controls import MapControls, surface_choice, view_choice
from eegview.gui.compare.course_view import CourseView
from eegview.gui.containment import contained
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import (
    Table,
    button,
    column,
    combo,
    holder,
    label,
    observe_lazily,
    row,
    splitter,
)
from eegview.report import tables, wording

if TYPE_CHECKING:
    from eegview.gui.compare.column import Column


class ComparePanel(QWidget):
    def __init__(self, bench: Workbench, ask_report: Callable[[], None]) -> None:
        super().__init__()
        self._bench = bench
        self.columns: list[Column] = []
        views = ["Cortex", *(plane.name for plane in PLANES)]
        self.view = combo(
            "What the columns show", [(v, n) for n, v in enumerate(views)], self._show_view
        )
        self.controls = MapControls(bench, with_bar=False)
        self.table, self.voi_table, self.course = Table("-"), Table("-"), CourseView(bench)
        self._tabs = QTabWidget(documentMode=True)
        self._tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for table, title in ((self.table, "Results"), (self.voi_table, "Against the VOIs")):
            table.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            self._tabs.addTab(table, title)
        self.table.header().setToolTip(wording.plain_tip(tables.glossary(tables.MEANINGS)))
        self.voi_table.header().setToolTip(wording.plain_tip(wording.VOI_TERMS))
        self.table.itemClicked.connect(self._choose)
        hint = "Tick two to six methods in the solver and press Run, or tick results on the left."
        self._hint = label(hint, "hint", wrap=True)
        self._hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._row = row(self._hint, spacing=2)
        lower = splitter(Qt.Orientation.Horizontal, {self._tabs: 81, self.course: 19})
        body = splitter(Qt.Orientation.Vertical, {holder(self._row): 70, lower: 30})
        choices = self.view, surface_choice(bench.viewing), view_choice(bench.viewing)
        report = button("Report…", ask_report, "For the conference (Ctrl+R)", icon="report")
        layout = column(row(*choices, self.controls, None, report, margin=2), body, spacing=0)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        observe_lazily(self, self._refresh, bench.measures.changed, bench.scene.space_changed)

    @contained
    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    @contained
    def hideEvent(self, event: QHideEvent) -> None:
        """Columns out of sight would still paint every frame."""
        for shown in self.columns:
            shown.show_result(None)

    def _refresh(self) -> None:
        if not self.isVisible() or self._bench.scene.space is None:
            return
        # The scene has imported the renderer by now, in the background.
        from eegview.gui.compare.column import Column

        compared = self._bench.measures.compared
        while len(self.columns) < len(compared):
            self.columns.append(Column(self._bench))
            self._row.addWidget(self.columns[-1], 1)
        self._hint.setVisible(not compared)
        titles = tables.column_titles(compared)
        for index, shown in enumerate(self.columns):
            if index < len(compared):
                shown.show_result(compared[index].result, f"{index + 1}. {titles[index]}")
            else:
                shown.show_result(None)
        self._show_view(self.view.currentData())
        self.table.fill(tables.comparison_table(compared))
        rows = tables.voi_table(compared)
        self.voi_table.fill(rows if rows[1:] else [[""], ["Draw a VOI in the Anatomy workspace."]])

    def _show_view(self, index: int) -> None:
        for shown in self.columns:
            shown.views.setCurrentIndex(index)

    def _choose(self, line: QTreeWidgetItem) -> None:
        index = self.table.indexOfTopLevelItem(line)
        self._bench.selection.select_result(self._bench.measures.compared[index].result)
