"""The study's contents: its recording, images, groups, VOIs and results."""

from functools import partial
from pathlib import PurePosixPath

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTreeWidgetItem

from eegview.core.errors import count_of
from eegview.gui import theme
from eegview.gui.mark_commands import group_menu
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import Table, add_action, observe_lazily, popup_menu, swatch
from eegview.report import wording
from eegview.report.colours import VOIS
from eegview.study.anatomy_items import TEMPLATE, Scan, Voi
from eegview.study.inputs import is_current
from eegview.study.items import Group, Item, Result
from eegview.study.marking import dominant_group
from eegview.study.study import Study
from eegview.study.viewed import compare, compared_results
from eegview.study.vois import voi_title

_ID = Qt.ItemDataRole.UserRole


class StudyTree(Table):
    def __init__(self, bench: Workbench) -> None:
        super().__init__("")
        self.setIndentation(6)
        self._bench = bench
        self.rows: dict[str, QTreeWidgetItem] = {}
        self.setMinimumWidth(150)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._show_menu)
        self.itemClicked.connect(self._choose)
        self.itemActivated.connect(self._choose)
        document, selection = bench.document, bench.selection
        changes = selection.group_changed, selection.result_changed, bench.viewing.theme_changed
        self._rebuild_soon = observe_lazily(
            self, self._rebuild, document.opened, document.edited, *changes
        )

    def _rebuild(self) -> None:
        study, scrolled = self._bench.document.study, self.verticalScrollBar().value()
        self.clear()
        self.rows.clear()
        if study is None:
            return
        if study.link:
            self._add(self._section("Recording"), PurePosixPath(study.link.relative_path).name)
        if scans := study.all(Scan):
            section = self._section("Images")
            for scan in scans:
                self._add(section, scan.name, scan.id)
        self._add_groups(study, self._section("Groups"))
        if vois := study.all(Voi):
            section = self._section("VOIs")
            for voi in sorted(vois, key=lambda voi: voi.created):
                self._add(section, voi_title(voi), voi.id).setIcon(0, swatch(VOIS[voi.kind]))
        self._add_results(study, self._section("Results"))
        self.doItemsLayout()
        self.verticalScrollBar().setValue(scrolled)

    def _add_groups(self, study: Study, section: QTreeWidgetItem) -> None:
        colours, dominant = theme.group_colours(study.groups), dominant_group(study)
        for group in study.groups:
            marks, atoms = study.marks_of(group.id), study.atoms_of(group.id)
            facts = [count_of(sum(not mark.is_dropped for mark in marks), "mark")]
            facts += [count_of(len(atoms), "atom")] * bool(atoms) + ["dominant"] * (
                group == dominant
            )
            row = self._add(section, f"{group.title}\n{', '.join(facts)}", group.id)
            row.setIcon(0, swatch(colours[group.id]))

    def _add_results(self, study: Study, section: QTreeWidgetItem) -> None:
        compared = compared_results(study)
        for result in study.results:
            # In one line, a narrow panel would cut off the side, or the doubt about it.
            finding = wording.headline(result).replace("; ", ";\n").replace(" (", "\n(")
            text = f"{wording.method_title(result)}, {result.group_name}\n{finding}"
            text += "\nOn the template" * (result.setup.head == TEMPLATE and bool(study.all(Scan)))
            current = is_current(study, result)
            row = self._add(section, text if current else f"{text}\nOut of date", result.id)
            lines = [text, *wording.details(result, study.settings), "Tick it to compare it."]
            row.setToolTip(0, wording.plain_tip("\n".join(lines)))
            row.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsUserCheckable)
            row.setCheckState(
                0, Qt.CheckState.Checked if result in compared else Qt.CheckState.Unchecked
            )
            if not current:
                row.setForeground(0, QColor(theme.now.faint))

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
        row.setToolTip(0, wording.plain_tip(text))
        row.setFlags(Qt.ItemFlag.ItemIsEnabled)
        if item_id in (self._bench.selection.group_id, self._bench.selection.result_id):
            row.setBackground(0, theme.translucent(theme.now.accent, 45))
        return row

    def _item_of(self, row: QTreeWidgetItem | None) -> Item | None:
        study = self._bench.document.study
        if study is None or row is None:
            return None
        kinds: tuple[type[Item], ...] = Group, Result, Scan, Voi
        return next(filter(None, (study.get(kind, row.data(0, _ID)) for kind in kinds)), None)

    def _choose(self, row: QTreeWidgetItem) -> None:
        item, selection = self._item_of(row), self._bench.selection
        if isinstance(item, Group):
            selection.select_group(item.id)
        elif isinstance(item, Result) and (study := self._bench.document.study):
            compared = compared_results(study)
            if (row.checkState(0) == Qt.CheckState.Checked) != (item in compared):
                chosen = (
                    [r for r in compared if r != item] if item in compared else [*compared, item]
                )
                self._bench.document.change(lambda study: compare(study, chosen or compared))
                self._rebuild_soon.start()
                return
            selection.select_result(item)
            selection.show_pane("Source")
        elif isinstance(item, Scan | Voi):
            space = self._bench.scene.space
            if space and space.frame != item.frame:
                selection.select_result(None)
            if isinstance(item, Voi):
                self._bench.toolbox.select(item)
            else:
                self._bench.viewing.set(overlay_id=None if item.frame == item.id else item.id)
            selection.show_pane("Source")

    def _show_menu(self, point: QPoint) -> None:
        item = self._item_of(self.itemAt(point))
        if not isinstance(item, Group | Result):
            return
        if isinstance(item, Group):
            menu = group_menu(self._bench, item, self)
        else:
            menu = popup_menu(self)
            delete = partial(Study.edit, title="Delete result", remove=[item])
            add_action(menu, "Delete result", partial(self._bench.document.change, delete))
        menu.popup(self.viewport().mapToGlobal(point))
