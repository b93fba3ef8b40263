"""Matching pursuit: the map, the table and their filter."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractSpinBox, QWidget

from eegview.gui import mark_commands
from eegview.gui.models.atoms import AtomFilter
from eegview.gui.models.workbench import Workbench
from eegview.gui.review.atom_map import AtomMap
from eegview.gui.review.atom_table import AtomTable
from eegview.gui.widgets import (
    STRETCH,
    button,
    column,
    combo,
    label,
    row,
    show_choice,
    spin_box,
    splitter,
)


class AtomsPane(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._atoms = atoms = bench.atoms
        self.map, self.table = AtomMap(bench), AtomTable(bench)
        counts = [(str(count), count) for count in (20, 50, 100, 200)]
        count = combo("How many atoms to find", counts, partial(setattr, atoms, "count"))
        show_choice(count, atoms.count)
        find = button(
            "Find (T)",
            partial(mark_commands.find_atoms, bench),
            "Split the stretch, or the page, into short waves (atoms) by matching pursuit",
            icon="atom",
        )
        self.mark_suggested = button(
            "Mark spike-like",
            lambda: atoms.mark(atoms.suggested),
            "Tick the suggested atoms",
            icon="accept",
        )
        self.limits = (
            spin_box("Lowest frequency, in Hz", 0, (0, 999)),
            spin_box("Highest frequency, in Hz", 100, (0, 999), " Hz"),
            spin_box("Least width, in ms", 0, (0, 9999)),
            spin_box("Greatest width, in ms; 0 for any", 0, (0, 9999), " ms"),
            spin_box("Least amplitude, in µV", 0, (0, 999999), " µV"),
        )
        self.limits[3].setSpecialValueText("any ms")
        for box, width in zip(self.limits, (30, 58, 36, 62, 56), strict=True):
            box.setButtonSymbols(QAbstractSpinBox.ButtonSymbols.NoButtons)
            box.setFixedWidth(width)
            box.valueChanged.connect(self._filter)
        low_hz, high_hz, narrow, wide, least = self.limits
        filters = low_hz, label("–"), high_hz, narrow, label("–"), wide, label("≥"), least
        top = row(find, count, self.mark_suggested, STRETCH, *filters, margin=3, spacing=3)
        views = splitter(Qt.Orientation.Horizontal, {self.map: 340, self.table: 320})
        layout = column(top, views, spacing=0)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.mark_suggested.setEnabled(False)
        atoms.changed.connect(lambda: self.mark_suggested.setEnabled(bool(atoms.suggested)))

    def _filter(self) -> None:
        low_hz, high_hz, narrow_ms, wide_ms, least_uv = (box.value() for box in self.limits)
        scale_s = narrow_ms / 1000, wide_ms / 1000 or float("inf")
        self._atoms.set_filter(AtomFilter((low_hz, high_hz), scale_s, least_uv))
