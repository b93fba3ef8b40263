"""Every command of the window, with its keys."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from eegview.gui import mark_commands
from eegview.gui.help import show_about
from eegview.gui.widgets import observe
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
        self._view_menu(bar.addMenu("&View"))
        _add(bar.addMenu("&Help"), "About eegview", partial(show_about, window))
        observe(self._refresh, self._bench.document.opened, self._bench.document.edited)
        self._refresh()

    def _file_menu(self, menu: QMenu) -> None:
        files = self._window.files
        _add(menu, "Open recording…", files.open_recording, "Ctrl+O")
        _add(menu, "Open study…", files.open_study, "Ctrl+Shift+O")
        _add(menu, "Open the simulated patient", self._bench.document.open_demo)
        menu.addSeparator()
        _add(menu, "Quit", self._window.close, "Ctrl+Q")

    def _edit_menu(self, menu: QMenu) -> None:
        bench = self._bench
        self._undo = _add(menu, "Undo", partial(bench.document.change, Study.undo), "Ctrl+Z")
        redo = partial(bench.document.change, Study.redo)
        self._redo = _add(menu, "Redo", redo, "Ctrl+Shift+Z", "Ctrl+Y")
        menu.addSeparator()
        _add(menu, "New spike group", partial(mark_commands.new_group, bench), "Ctrl+N")
        _add(menu, "Delete mark", partial(mark_commands.delete_mark, bench), "Del", "Backspace")
        menu.addSeparator()
        _add(menu, "Correct scale and polarity…", self._window.files.correct_recording)
        _add(menu, "Run the ticked methods", self._window.solver.run, "F5")

    def _eeg_menu(self, menu: QMenu) -> None:
        bench, page = self._bench, self._bench.page
        _add(menu, "Next page", partial(page.turn, 1), "Right", "PgDown")
        _add(menu, "Previous page", partial(page.turn, -1), "Left", "PgUp")
        _add(menu, "A little forward", partial(page.turn, 0.1), "Shift+Right")
        _add(menu, "A little back", partial(page.turn, -0.1), "Shift+Left")
        _add(menu, "Start", partial(page.go_to, 0), "Home")
        _add(menu, "End", lambda: page.go_to(page.duration_s), "End")
        _add(menu, "Go to a time", self._window.browser.go_to.setFocus, "Ctrl+G")
        _add(menu, "Next mark", partial(mark_commands.step_mark, bench, 1), "N")
        _add(menu, "Previous mark", partial(mark_commands.step_mark, bench, -1), "P")
        menu.addSeparator()
        _add(menu, "Larger traces", partial(page.step_sensitivity, -1), "Up")
        _add(menu, "Smaller traces", partial(page.step_sensitivity, 1), "Down")
        _add(menu, "Shorter page", partial(page.step_length, -1), "+", "=")
        _add(menu, "Longer page", partial(page.step_length, 1), "-")
        menu.addSeparator()
        self._montages = [
            _add(menu, "", partial(page.set_montage, index), str(index + 1)) for index in range(9)
        ]

    def _view_menu(self, menu: QMenu) -> None:
        window = self._window
        for index in range(window.workspaces.count()):
            choose = partial(window.workspaces.setCurrentIndex, index)
            _add(menu, f"{window.workspaces.tabText(index)} workspace", choose, f"Ctrl+{index + 1}")
        menu.addSeparator()
        _add(menu, "Time cursor later", partial(window.time_bar.step, 1), ".")
        _add(menu, "Time cursor earlier", partial(window.time_bar.step, -1), ",")

    def _refresh(self) -> None:
        study = self._bench.document.study
        for action, verb, title in (
            (self._undo, "Undo", study and study.undo_title),
            (self._redo, "Redo", study and study.redo_title),
        ):
            action.setText(f"{verb} {title.lower()}" if title else verb)
            action.setEnabled(bool(title))
        names = [montage.name for montage in self._bench.page.montages]
        for index, action in enumerate(self._montages):
            action.setVisible(index < len(names))
            action.setText(f"Montage: {names[index]}" if index < len(names) else "")


def _add(menu: QMenu, text: str, command: Callable[[], object], *keys: str) -> QAction:
    action = menu.addAction(text)
    action.setShortcuts([QKeySequence(key) for key in keys])
    action.triggered.connect(lambda: command())
    return action
