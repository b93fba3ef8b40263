"""Every command of the window, with its keys."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QMenu

from eegview.gui import mark_commands
from eegview.gui.browser.montage_dialog import MontageDialog
from eegview.gui.help import show_about, show_shortcuts
from eegview.gui.models.selection import PANES
from eegview.gui.simulation_dialog import SimulationDialog
from eegview.gui.theme import THEMES
from eegview.gui.widgets import add_action, observe
from eegview.study.inputs import is_current
from eegview.study.study import Study

if TYPE_CHECKING:
    from eegview.gui.window import MainWindow


class Menus(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._bench = window, window.bench
        bar = window.menuBar()
        self._file_menu(bar.addMenu("&File"))
        self._edit_menu(bar.addMenu("&Edit"))
        self._eeg_menu(bar.addMenu("EE&G"))
        self._marks_menu(bar.addMenu("&Marks"))
        self._anatomy_menu(bar.addMenu("&Anatomy"))
        self._spread_menu(bar.addMenu("&Spread"))
        self._view_menu(bar.addMenu("&View"))
        help_menu = bar.addMenu("&Help")
        add_action(help_menu, "Keys and mouse", partial(show_shortcuts, window), "F1")
        add_action(help_menu, "About eegview", partial(show_about, window))
        self._bench.page.changed.connect(self._name_montages)
        observe(self._refresh, self._bench.document.opened, self._bench.document.edited)
        self._refresh()

    def _file_menu(self, menu: QMenu) -> None:
        files = self._window.files
        add_action(menu, "Open recording…", files.open_recording, "Ctrl+O", icon="eeg")
        add_action(menu, "Open study…", files.open_study, "Ctrl+Shift+O", icon="folder")
        self._recent = menu.addMenu("Recent studies")
        menu.aboutToShow.connect(self._list_recent)
        add_action(
            menu,
            "Show or hide the list of studies",
            self._window.show_studies,
            "Ctrl+L",
            icon="list",
        )
        images = self._window.planning.images
        add_action(menu, "Add an image…", images.add_file, icon="head")
        add_action(menu, "Add a DICOM folder…", images.add_folder, icon="head")
        add_action(menu, "Open the simulated patient", self._bench.document.open_demo)
        menu.addSeparator()
        marks = self._window.marks_files
        add_action(menu, "Import marks…", marks.import_file, "Ctrl+I", icon="import")
        add_action(menu, "Use the recording's annotations and triggers…", marks.import_own)
        add_action(menu, "Export marks…", marks.export, "Ctrl+E", icon="export")
        menu.addSeparator()
        reports = self._window.reports
        add_action(menu, "Report…", reports.ask_report, "Ctrl+R", icon="report")
        exports = menu.addMenu("Export")
        for text, kind in (
            ("Maps and VOIs as NIfTI…", "nifti"),
            ("Maps and VOIs as GIFTI…", "gifti"),
            ("Tables as CSV…", "csv"),
            ("DICOM for navigation…", "dicom"),
        ):
            add_action(exports, text, partial(reports.ask_export, kind))
        add_action(
            exports, "DICOM without identifiers…", partial(reports.ask_export, "dicom", True)
        )
        menu.addSeparator()
        add_action(menu, "Quit", self._window.close, "Ctrl+Q")

    def _list_recent(self) -> None:
        self._recent.clear()
        for folder in self._window.preferences.recent:
            add_action(self._recent, folder.stem, partial(self._bench.document.open, folder))
        self._recent.setEnabled(not self._recent.isEmpty())

    def _edit_menu(self, menu: QMenu) -> None:
        bench = self._bench
        self._undo = add_action(
            menu, "Undo", partial(bench.document.change, Study.undo), "Ctrl+Z", icon="undo"
        )
        redo = partial(bench.document.change, Study.redo)
        self._redo = add_action(menu, "Redo", redo, "Ctrl+Shift+Z", "Ctrl+Y", icon="redo")
        menu.addSeparator()
        add_action(menu, "Correct scale and polarity…", self._window.files.correct_recording)
        add_action(menu, "Suggest bad channels", partial(bench.cleaner.suggest_bad, asked=True))
        add_action(menu, "Independent components (ICA)", partial(bench.selection.show_pane, "ICA"))
        add_action(menu, "Run the ticked methods", self._window.solver.run, "F5", icon="localize")
        add_action(
            menu,
            "Try the methods in simulation…",
            lambda: SimulationDialog(bench, self._window).show(),
        )

    def _eeg_menu(self, menu: QMenu) -> None:
        page = self._bench.page
        add_action(menu, "Next page", partial(page.turn, 1), "Right", "PgDown")
        add_action(menu, "Previous page", partial(page.turn, -1), "Left", "PgUp")
        add_action(menu, "A little forward", partial(page.turn, 0.1), "Shift+Right")
        add_action(menu, "A little back", partial(page.turn, -0.1), "Shift+Left")
        add_action(menu, "Start", partial(page.go_to, 0), "Home")
        add_action(menu, "End", lambda: page.go_to(page.duration_s), "End")
        add_action(menu, "Go to a time", self._window.browser.go_to.setFocus, "Ctrl+G")
        add_action(menu, "Clock time or seconds", page.toggle_clock, "C")
        add_action(menu, "Next channels", partial(page.turn_rows, 1), "Ctrl+Down")
        add_action(menu, "Previous channels", partial(page.turn_rows, -1), "Ctrl+Up")
        menu.addSeparator()
        add_action(menu, "Larger traces", partial(page.step_sensitivity, -1), "Up")
        add_action(menu, "Smaller traces", partial(page.step_sensitivity, 1), "Down")
        add_action(menu, "Shorter page", partial(page.step_length, -1), "+", "=")
        add_action(menu, "Longer page", partial(page.step_length, 1), "-")
        menu.addSeparator()
        self._montages = [
            add_action(menu, "", partial(self._choose_montage, index), str(index + 1))
            for index in range(9)
        ]
        add_action(menu, "Own montages…", lambda: MontageDialog(page, self._window).open())
        self._name_montages()

    def _marks_menu(self, menu: QMenu) -> None:
        bench, review = self._bench, self._bench.review

        def add(text: str, command: Callable[..., object], *keys: str, icon: str = "") -> None:
            add_action(menu, text, partial(command, bench), *keys, icon=icon)

        add_action(menu, "Detect spikes", review.detect, "Ctrl+D", icon="search")
        add_action(menu, "Find more like this", review.find_similar, "F", icon="similar")
        add_action(menu, "Accept the candidate", review.accept, "Y", icon="accept")
        add_action(menu, "Reject the candidate", review.reject, "X", icon="cross")
        add_action(
            menu,
            "Accept all of its kind",
            partial(review.accept, True),
            "Shift+Y",
            icon="accept-all",
        )
        add_action(menu, "Reject all of its kind", partial(review.reject, True), "Shift+X")
        add_action(menu, "Next candidate", partial(review.step, 1), "J")
        add_action(menu, "Previous candidate", partial(review.step, -1), "K")
        menu.addSeparator()
        add("Next mark", partial(mark_commands.step_mark, direction=1), "N")
        add("Previous mark", partial(mark_commands.step_mark, direction=-1), "P")
        add("Move the mark later", partial(mark_commands.nudge_mark, samples=1), "Alt+Right")
        add("Move the mark earlier", partial(mark_commands.nudge_mark, samples=-1), "Alt+Left")
        add(
            "Relabel the mark…",
            partial(mark_commands.ask_label, parent=self._window),
            "R",
            icon="label",
        )
        add(
            "Drop the mark from the average, or restore it",
            mark_commands.drop_mark,
            "O",
            icon="drop",
        )
        add("Delete the mark", mark_commands.delete_mark, "Del", "Backspace", icon="delete")
        menu.addSeparator()
        add("The stretch is an artefact", partial(mark_commands.mark_span, kind="artefact"), "A")
        add("The stretch is a discharge", partial(mark_commands.mark_span, kind="discharge"), "D")
        add("Atoms of the stretch, or of the page", mark_commands.find_atoms, "T", icon="atom")
        add_action(menu, "Forget the stretch", partial(bench.pointer.set_span, None), "Esc")
        menu.addSeparator()
        add("New spike group", mark_commands.new_group, "Ctrl+N", icon="add")
        add_action(menu, "Sort the group by topography", review.split, "S", icon="sort")

    def _anatomy_menu(self, menu: QMenu) -> None:
        show = self._window.show_planning
        for text, tab in (
            ("Images and head model", "MRI"),
            ("Electrode positions", "Electrodes"),
            ("Intracranial contacts", "ECoG"),
        ):
            add_action(menu, text, partial(show, tab))
        menu.addSeparator()
        keys = {"cursor": "V", "brush": "B", "eraser": "E", "outline": "L", "grow": "G"}
        for tool, key in keys.items():
            add_action(menu, f"VOI tool: {tool}", partial(show, "VOIs", tool), key, icon=tool)

    def _spread_menu(self, menu: QMenu) -> None:
        window, bench = self._window, self._bench
        add_action(menu, "Play or pause", bench.player.toggle, "Space", icon="play")
        add_action(menu, "Time cursor later", partial(window.time_bar.step, 1), ".", icon="forward")
        add_action(menu, "Time cursor earlier", partial(window.time_bar.step, -1), ",", icon="back")
        menu.addSeparator()
        add_action(menu, "Trace the atoms one by one", self._trace_atoms)
        add_action(menu, "How often each source is active in single spikes", self._across_spikes)
        menu.addSeparator()
        add_action(menu, "Save a filmstrip…", partial(window.reports.ask_export, "filmstrip"))
        add_action(menu, "Save a film…", partial(window.reports.ask_export, "film"))

    def _trace_atoms(self) -> None:
        if self._bench.selection.group is None:
            self._bench.notices.error("Mark spikes or atoms first.")
        self._bench.solver.trace_atoms(self._window.solver.setup)

    def _across_spikes(self) -> None:
        study, result = self._bench.document.study, self._bench.selection.result
        if study and result and not result.variant and is_current(study, result):
            self._bench.solver.across_spikes(result, self._bench.viewing.look.threshold)
        else:
            self._bench.notices.error(
                "Select an up-to-date result of Run on the left first: its method is used."
            )

    def _choose_montage(self, key: int) -> None:
        self._bench.page.set_montage(self._bench.page.montage_keys[key])

    def _view_menu(self, menu: QMenu) -> None:
        window = self._window
        for index in range(window.workspaces.count()):
            choose = partial(window.workspaces.setCurrentIndex, index)
            add_action(
                menu, f"{window.workspaces.tabText(index)} workspace", choose, f"Ctrl+{index + 1}"
            )
        for index, pane in enumerate(PANES):
            show = partial(self._bench.selection.show_pane, pane)
            add_action(menu, f"{pane} tab", show, f"Alt+{index + 1}")
        themes, choice = menu.addMenu("Theme"), QActionGroup(menu)
        for name, text in THEMES.items():
            action = choice.addAction(add_action(themes, text, partial(window.use_theme, name)))
            action.setCheckable(True)
            action.setChecked(name == window.preferences.theme)

    def _refresh(self) -> None:
        study = self._bench.document.study
        for action, verb, title in (
            (self._undo, "Undo", study and study.undo_title),
            (self._redo, "Redo", study and study.redo_title),
        ):
            action.setText(f"{verb} {title.lower()}" if title else verb)
            action.setEnabled(bool(title))

    def _name_montages(self) -> None:
        names = self._bench.page.montage_keys
        for index, action in enumerate(self._montages):
            action.setVisible(index < len(names))
            action.setText(f"Montage: {names[index]}" if index < len(names) else "")
