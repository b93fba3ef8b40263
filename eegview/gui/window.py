"""The main window: it arranges the panels, and holds no logic of theirs."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QDockWidget,
    QMainWindow,
    QStackedWidget,
    QTabBar,
    QWidget,
)

from eegview.gui.anatomy.panel import AnatomyPanel
from eegview.gui.browser.average_panel import AveragePanel
from eegview.gui.browser.panel import BrowserPanel
from eegview.gui.compare.panel import ComparePanel
from eegview.gui.containment import contained
from eegview.gui.file_commands import FileCommands
from eegview.gui.icons import icon
from eegview.gui.job_list import JobList
from eegview.gui.marks_files import MarksFiles
from eegview.gui.menus import Menus
from eegview.gui.models.workbench import Workbench
from eegview.gui.notice_bar import NoticeBar
from eegview.gui.panes import Panes
from eegview.gui.planning.panel import PlanningPanel
from eegview.gui.preferences import Preferences
from eegview.gui.report_commands import ReportCommands
from eegview.gui.solver.panel import SolverPanel
from eegview.gui.start_page import StartPage
from eegview.gui.study_tree import StudyTree
from eegview.gui.theme import apply_theme
from eegview.gui.time_bar import TimeBar
from eegview.gui.widgets import column, holder, label, splitter

_WORKSPACES = ("Review", "Anatomy", "Compare")
_THREE_PANELS_WIDTH = 1200
_WORKSPACE_ICONS = ("eeg", "head", "columns")


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.preferences = Preferences()
        apply_theme(self.preferences.theme)
        self.bench = bench = Workbench(self)
        self.files = FileCommands(bench, self)
        self.marks_files = MarksFiles(bench, self)
        self.browser = BrowserPanel(bench)
        self.average = AveragePanel(bench)
        self.anatomy = AnatomyPanel(bench)
        self.panes = Panes(bench, self.anatomy)
        self.time_bar = TimeBar(bench)
        self.solver = SolverPanel(bench)
        self.planning = PlanningPanel(bench)
        self.reports = ReportCommands(bench, self)
        self.compare = ComparePanel(bench, self.reports.ask_report)
        self.tree = StudyTree(bench)
        self.notices = NoticeBar(bench.notices)
        self.start_page = StartPage(bench, self.files.open_recording, self.planning.images)
        self.workspaces = QTabBar(drawBase=False)
        self.workspaces.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for name, symbol in zip(_WORKSPACES, _WORKSPACE_ICONS, strict=True):
            self.workspaces.addTab(icon(symbol), name)
        self.workspaces.currentChanged.connect(self._show_workspace)
        self._saved_in = label(role="hint")
        self._lay_out()
        self.menus = Menus(self)
        self.setAcceptDrops(True)
        self.setWindowTitle("eegview")
        bench.document.opened.connect(self._on_opened)
        bench.selection.pane_changed.connect(self._on_pane)
        bench.solver.wants_comparison.connect(
            lambda: self.workspaces.setCurrentIndex(_WORKSPACES.index("Compare"))
        )
        bench.imaging.arrived.connect(self.show_planning)

    def _lay_out(self) -> None:
        lower = splitter(Qt.Orientation.Horizontal, {self.average: 240, self.panes: 660})
        centre = splitter(Qt.Orientation.Vertical, {self.browser: 420, lower: 260})
        lower.setObjectName("lower")
        centre.setObjectName("centre")
        self._has_panels = False
        self._centre = QStackedWidget()
        for panel in (centre, self.compare):
            self._centre.addWidget(panel)
        work = column(self._centre, self.time_bar, spacing=0)
        work.setStretch(0, 1)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start_page)
        self._pages.addWidget(holder(work))
        whole = column(self.notices, self._pages, spacing=0)
        whole.setStretch(1, 1)
        self.setCentralWidget(holder(whole))
        self._side = QStackedWidget()
        for side in (self.solver, holder(column(self.planning, self.solver.shortcut, spacing=0))):
            self._side.addWidget(side)
        self._docks = [
            self._dock("Study", self.tree, Qt.DockWidgetArea.LeftDockWidgetArea),
            self._dock("Solver", self._side, Qt.DockWidgetArea.RightDockWidgetArea),
        ]
        self.menuBar().setCornerWidget(self.workspaces)
        self.workspaces.setEnabled(False)
        self.statusBar().addWidget(self._saved_in, 1)
        self._saved_in.setMinimumWidth(1)
        bench = self.bench
        models = (
            bench.document,
            bench.review,
            bench.atoms,
            bench.cleaner,
            bench.imaging,
            bench.toolbox,
            self.reports,
        )
        self.statusBar().addPermanentWidget(JobList(*(model.runner for model in models)), 1)

    def _dock(self, title: str, panel: QWidget, area: Qt.DockWidgetArea) -> QDockWidget:
        dock = QDockWidget(title, self)
        dock.setObjectName(title)
        dock.setWidget(panel)
        dock.setFeatures(QDockWidget.DockWidgetFeature.DockWidgetMovable)
        dock.toggleViewAction().setVisible(False)
        self.addDockWidget(area, dock)
        dock.hide()
        return dock

    def _show_workspace(self, index: int) -> None:
        is_review = _WORKSPACES[index] == "Review"
        self.browser.setVisible(is_review)
        self.average.setVisible(is_review)
        self._centre.setCurrentIndex(int(_WORKSPACES[index] == "Compare"))
        self._side.setCurrentIndex(int(_WORKSPACES[index] == "Anatomy"))
        self._docks[1].setWindowTitle(("Solver", "Anatomy")[self._side.currentIndex()])
        self.panes.tabBar().setVisible(is_review)
        if not is_review:
            self.bench.selection.show_pane("Source")

    def show_planning(self, tab: str = "MRI", tool: str = "cursor") -> None:
        if self.workspaces.isEnabled():
            self.workspaces.setCurrentIndex(_WORKSPACES.index("Anatomy"))
            self.planning.show_tab(tab)
            self.bench.toolbox.use(tool)

    def use_theme(self, name: str) -> None:
        self.preferences.theme = name
        apply_theme(name)
        self.bench.viewing.theme_changed.emit()

    def show_studies(self) -> None:
        """The open study stays open behind the list."""
        self._show_page(0 if self._pages.currentIndex() or not self.bench.document.study else 1)

    def _show_page(self, index: int) -> None:
        self._pages.setCurrentIndex(index)
        self.bench.document.is_set_aside = not index
        self.workspaces.setEnabled(bool(index))
        for dock in self._docks:
            dock.setVisible(bool(index))

    def _on_pane(self) -> None:
        if self.bench.selection.pane != "Source":
            self.workspaces.setCurrentIndex(_WORKSPACES.index("Review"))

    def _on_opened(self) -> None:
        study = self.bench.document.study
        assert study is not None
        simulated = " (simulated)" if study.settings.simulated_focus_mm else ""
        self.setWindowTitle(f"{study.name}{simulated} – eegview")
        saving = "Read-only:" if study.read_only_cause else "Every edit is saved at once, in"
        self._saved_in.setText(f"{saving} {study.folder}")
        self.preferences.add_recent(study.folder)
        self._show_panels()
        self.workspaces.setCurrentIndex(_WORKSPACES.index("Review" if study.link else "Anatomy"))
        self.browser.traces.setFocus()

    def _show_panels(self) -> None:
        """On a narrow screen, such as full HD at 200 %, the side panels share one place."""
        is_laid_out = self._has_panels or self.preferences.restore_panels(self)
        self._has_panels = True
        study, side = self._docks
        is_narrow = self.screen().availableSize().width() < _THREE_PANELS_WIDTH
        if is_narrow:
            self.tabifyDockWidget(side, study)
        self._show_page(1)
        if is_narrow:
            side.raise_()
            self.resizeDocks([side], [side.minimumSizeHint().width()], Qt.Orientation.Horizontal)
        elif not is_laid_out:
            self.resizeDocks(self._docks, [185, 285], Qt.Orientation.Horizontal)

    @contained
    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        event.setAccepted(len(urls) == 1 and urls[0].isLocalFile())

    @contained
    def dropEvent(self, event: QDropEvent) -> None:
        self.bench.document.open(Path(event.mimeData().urls()[0].toLocalFile()))

    @contained
    def closeEvent(self, event: QCloseEvent) -> None:
        """The one way out: it joins the workers."""
        self.preferences.keep_layout(self, with_panels=bool(self._pages.currentIndex()))
        self.hide()
        self.bench.shut_down()
        event.accept()
