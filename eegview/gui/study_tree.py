"""The study's contents: its recording, groups with their marks, and results."""

from pathlib import PurePosixPath

from PySide6.QtCore import QPoint, QSignalBlocker, Qt
from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import QInputDialog, QMenu, QTreeWidget, QTreeWidgetItem

from eegview.gui import theme
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import observe_lazily
from eegview.report import wording
from eegview.study.items import Group, Mark, Result
from eegview.study.marking import delete_group, rename_group
from eegview.study.study import Study

_ID = Qt.ItemDataRole.UserRole
_UNFOLDED_MARKS = 6


class StudyTree(QTreeWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.rows: dict[str, QTreeWidgetItem] = {}
        self._unfolded: dict[str, bool] = {}
        self.setHeaderHidden(True)
        self.setIndentation(12)
        self.setMinimumWidth(150)
        self.setWordWrap(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._show_menu)
        self.itemClicked.connect(self._choose)
        self.itemActivated.connect(self._choose)
        self.itemExpanded.connect(self._on_fold)
        self.itemCollapsed.connect(self._on_fold)
        document, selection = bench.document, bench.selection
        changes = selection.group_changed, selection.result_changed
        observe_lazily(self, self._rebuild, document.opened, document.edited, *changes)

    def _rebuild(self) -> None:
        study, scrolled = self._bench.document.study, self.verticalScrollBar().value()
        self.clear()
        self.rows.clear()
        if study is None:
            return
        with QSignalBlocker(self):
            if study.link:
                self._add(self._section("Recording"), PurePosixPath(study.link.relative_path).name)
            self._add_groups(study, self._section("Spike groups"))
            self._add_results(study, self._section("Results"))
        self.doItemsLayout()
        self.verticalScrollBar().setValue(scrolled)

    def _add_groups(self, study: Study, section: QTreeWidgetItem) -> None:
        for index, group in enumerate(study.groups):
            marks = study.marks_of(group.id)
            row = self._add(section, f"{group.name} ({len(marks)})", group.id)
            swatch = QPixmap(10, 10)
            swatch.fill(QColor(theme.group_colour(index)))
            row.setIcon(0, QIcon(swatch))
            if marks:
                row.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)
            if self._unfolded.get(group.id, len(marks) <= _UNFOLDED_MARKS):
                for mark in marks:
                    self._add(row, f"{mark.time_s:.2f} s  {mark.channel}", mark.id)
                row.setExpanded(True)

    def _add_results(self, study: Study, section: QTreeWidgetItem) -> None:
        for result in study.results:
            text = (
                f"{wording.method_title(result)}, {result.group_name}\n{wording.headline(result)}"
            )
            current = study.is_current(result)
            row = self._add(section, text if current else f"{text}\nOut of date", result.id)
            row.setToolTip(0, "\n".join(wording.details(result, study.settings)))
            if not current:
                row.setForeground(0, QColor(theme.FAINT))

    def _section(self, title: str) -> QTreeWidgetItem:
        row = QTreeWidgetItem(self, [title])
        font = row.font(0)
        font.setBold(True)
        row.setFont(0, font)
        row.setFlags(Qt.ItemFlag.ItemIsEnabled)
        row.setExpanded(True)
        return row

    def _add(self, parent: QTreeWidgetItem, text: str, item_id: str = "") -> QTreeWidgetItem:
        row = self.rows[item_id] = QTreeWidgetItem(parent, [text])
        row.setData(0, _ID, item_id)
        row.setToolTip(0, text)
        row.setFlags(Qt.ItemFlag.ItemIsEnabled)
        if item_id in (self._bench.selection.group_id, self._bench.selection.result_id):
            row.setBackground(0, theme.translucent(theme.ACCENT, 45))
        return row

    def _item_of(self, row: QTreeWidgetItem | None) -> Group | Mark | Result | None:
        study = self._bench.document.study
        if study is None or row is None:
            return None
        item_id = row.data(0, _ID)
        return study.get(Group, item_id) or study.get(Mark, item_id) or study.get(Result, item_id)

    def _on_fold(self, row: QTreeWidgetItem) -> None:
        study, group = self._bench.document.study, self._item_of(row)
        if study is not None and isinstance(group, Group):
            self._unfolded[group.id] = row.isExpanded()
            for mark in study.marks_of(group.id) if not row.childCount() else ():
                self._add(row, f"{mark.time_s:.2f} s  {mark.channel}", mark.id)

    def _choose(self, row: QTreeWidgetItem) -> None:
        item, selection = self._item_of(row), self._bench.selection
        if isinstance(item, Group):
            selection.select_group(item.id)
        elif isinstance(item, Mark):
            selection.select_mark(item)
        elif isinstance(item, Result):
            selection.select_result(item)

    def _show_menu(self, point: QPoint) -> None:
        item, change = self._item_of(self.itemAt(point)), self._bench.document.change
        if item is None:
            return
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if isinstance(item, Group):
            menu.addAction("Rename…", lambda: self._rename(item))
            menu.addAction("Delete group", lambda: change(lambda study: delete_group(study, item)))
        else:
            title = "Delete mark" if isinstance(item, Mark) else "Delete result"
            menu.addAction(title, lambda: change(lambda study: study.edit(title, remove=[item])))
        menu.popup(self.viewport().mapToGlobal(point))

    def _rename(self, group: Group) -> None:
        name, accepted = QInputDialog.getText(self, "Rename group", "Name", text=group.name)
        if accepted:
            self._bench.document.change(lambda study: rename_group(study, group, name))
