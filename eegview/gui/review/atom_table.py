"""Atoms and SVD components as rows. A tick marks an atom as epileptic."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QHeaderView, QTreeWidgetItem

from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import Table, observe_lazily
from eegview.report.wording import short_number
from eegview.signals.atoms.atom import Atom
from eegview.signals.atoms.svd import Component

_HEADINGS = ("Mark", "s", "Hz", "ms", "µV", "%")
_MEANINGS = (
    "Tick the epileptic atoms",
    "Time",
    "Frequency",
    "Width",
    "Peak",
    "Share of the energy",
)


class AtomRow(QTreeWidgetItem):
    def __init__(self, part: Atom | Component, texts: list[str], keys: list[float]) -> None:
        super().__init__(texts)
        self.part, self.keys = part, keys

    def __lt__(self, other: QTreeWidgetItem) -> bool:
        table = self.treeWidget()
        assert isinstance(other, AtomRow)
        assert table is not None
        return self.keys[table.sortColumn()] < other.keys[table.sortColumn()]


class AtomTable(Table):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(*_HEADINGS)
        self._atoms, self._page = bench.atoms, bench.page
        self.rows: list[AtomRow] = []
        self.setSortingEnabled(True)
        for index, meaning in enumerate(_MEANINGS):
            self.headerItem().setToolTip(index, meaning)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setStretchLastSection(False)
        self.header().setSortIndicatorShown(False)
        self.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.itemPressed.connect(self._pick)
        self.itemChanged.connect(self._on_tick)
        bench.atoms.changed.connect(self._rebuild)
        bench.atoms.picked_changed.connect(self._show_picked)
        observe_lazily(self, self._show_ticks, bench.document.edited)

    def _rebuild(self) -> None:
        self.clear()
        found, suggested, self.rows = self._atoms.found, self._atoms.suggested, []
        for atom in self._atoms.shown:
            numbers = [
                atom.frequency_hz,
                1000 * atom.scale_s,
                atom.peak_uv,
                100 * atom.energy_share,
            ]
            texts = [f"{atom.time_s:.2f}", f"{numbers[0]:.1f}", f"{numbers[1]:.0f}"]
            texts += [short_number(numbers[2]), f"{numbers[3]:.1f}"]
            rank = -atom.energy_share - (atom in suggested)
            name = "spike?" if atom in suggested else ""
            self.rows.append(AtomRow(atom, [name, *texts], [rank, atom.time_s, *numbers]))
        for number, component in enumerate(found.components if found else (), 1):
            peak_uv, share = max(map(abs, component.amplitudes_uv)), 100 * component.energy_share
            texts = [f"SVD {number}", "", "", "", short_number(float(peak_uv)), f"{share:.1f}"]
            self.rows.append(AtomRow(component, texts, [number, *3 * [1e9], float(peak_uv), share]))
        self.addTopLevelItems(self.rows)
        self._show_ticks()

    def _show_ticks(self) -> None:
        marked = self._atoms.marked
        with QSignalBlocker(self):
            for row in self.rows:
                if isinstance(row.part, Atom):
                    state = Qt.CheckState.Checked if row.part in marked else Qt.CheckState.Unchecked
                    row.setCheckState(0, state)

    def _show_picked(self) -> None:
        self.clearSelection()
        for row in self.rows:
            if row.part is self._atoms.picked:
                self.setCurrentItem(row)

    def _pick(self, row: AtomRow) -> None:
        self._atoms.pick(row.part)
        if isinstance(row.part, Atom):
            self._page.reveal(row.part.time_s)

    def _on_tick(self, row: AtomRow) -> None:
        if isinstance(row.part, Atom) and row.checkState(0) == Qt.CheckState.Checked:
            self._atoms.mark([row.part])
        elif isinstance(row.part, Atom):
            self._atoms.unmark(row.part)
