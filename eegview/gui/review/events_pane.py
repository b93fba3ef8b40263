"""The selected group's single events."""

from functools import partial

from PySide6.QtCore import QPoint
from PySide6.QtGui import QCursor, QShowEvent
from PySide6.QtWidgets import QWidget

from eegview.gui import mark_commands
from eegview.gui.containment import contained
from eegview.gui.models.workbench import Workbench
from eegview.gui.review.gallery import Gallery, Tile
from eegview.gui.widgets import STRETCH, button, column, label, observe_lazily, row
from eegview.study.items import Mark


class EventsPane(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._marks: list[Mark] = []
        self.gallery = Gallery(bench, "The selected group's marks appear here, one by one.")
        self.gallery.clicked.connect(lambda i: bench.selection.select_mark(self._marks[i.row()]))
        self.gallery.customContextMenuRequested.connect(self._show_mark_menu)
        self._count = label(role="hint")
        self._buttons = (
            button(
                "Drop (O)",
                partial(mark_commands.drop_mark, bench),
                "From the average, or back",
                icon="drop",
            ),
            button(
                "Relabel… (R)",
                partial(mark_commands.ask_label, bench, self),
                "Move the mark to another group",
                icon="label",
            ),
            button(
                "Sort (S)",
                bench.review.split,
                "Split the group by the spikes’ scalp maps",
                icon="sort",
            ),
            button(
                "Group…",
                self._show_group_menu,
                "Rename, split, merge or delete the group",
                icon="list",
            ),
        )
        top = row(*self._buttons, STRETCH, self._count, margin=3, spacing=3)
        self.setLayout(column(top, self.gallery, spacing=0))
        selection = bench.selection
        changes = bench.document.edited, selection.group_changed, selection.mark_changed
        observe_lazily(self, self._refresh, *changes)

    @contained
    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        study, selection = self._bench.document.study, self._bench.selection
        if study is None or not self.isVisible():
            return
        marks = self._marks = study.marks_of(selection.group_id)
        tiles = [
            Tile(m.time_s, m.duration_s, "dropped" if m.is_dropped else m.channel, m.is_dropped)
            for m in marks
        ]
        current = next((i for i, mark in enumerate(marks) if mark.id == selection.mark_id), -1)
        self.gallery.show_tiles(tiles, current)
        self._count.setText(f"{sum(not mark.is_dropped for mark in marks)} of {len(marks)} used")
        for widget in self._buttons:
            widget.setEnabled(selection.group is not None)

    def _show_mark_menu(self, point: QPoint) -> None:
        if (index := self.gallery.indexAt(point)).isValid():
            menu = mark_commands.mark_menu(self._bench, self._marks[index.row()], self)
            menu.popup(self.gallery.viewport().mapToGlobal(point))

    def _show_group_menu(self) -> None:
        if group := self._bench.selection.group:
            mark_commands.group_menu(self._bench, group, self).popup(QCursor.pos())
