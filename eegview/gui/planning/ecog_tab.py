"""Intracranial contacts and their potentials."""

from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QInputDialog, QLineEdit, QTreeWidgetItem, QWidget

from eegview.gui.choosing import with_file
from eegview.gui.colour_bar import ColourBar
from eegview.gui.models.notices import Notice
from eegview.gui.models.workbench import Workbench
from eegview.gui.planning.tool_buttons import tool_button
from eegview.gui.widgets import Table, button, column, form, label, observe, percent_slider, row
from eegview.io.electrodes.contacts import CONTACT_PATTERNS
from eegview.io.recordings import RECORDING_PATTERNS
from eegview.report import colours
from eegview.report.painted import Scale
from eegview.study import intracranial
from eegview.study.anatomy_items import Ecog
from eegview.study.study import Study

_TABLES = [f"*{suffix}" for suffix in intracranial.TABLE_SUFFIXES]


class EcogTab(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.list = Table("Contact", "µV")
        self.list.itemClicked.connect(self._visit)
        self.pick = tool_button(
            bench.toolbox, "contact", "Pick", "Click each contact on the CT", "cursor"
        )
        stem = QLineEdit(bench.toolbox.contact_stem)
        stem.setToolTip("Picked contacts get this name and the next number")
        stem.textChanged.connect(lambda text: setattr(bench.toolbox, "contact_stem", text.strip()))
        threshold = percent_slider(
            "Contacts below this share of the largest potential stay grey",
            bench.viewing.look.ecog_threshold,
            lambda share: bench.viewing.set(ecog_threshold=share),
        )
        self._caption, self._bar = label(role="hint", wrap=True), ColourBar(self._scale)
        positions = partial(with_file, self, "Contacts", CONTACT_PATTERNS, self.import_contacts)
        values = partial(with_file, self, "ECoG", [*RECORDING_PATTERNS, *_TABLES], self._ask_time)
        self.setLayout(
            column(
                row(
                    button("Import…", positions, "Read the contacts’ positions", icon="import"),
                    self.pick,
                    button("Delete", self._delete, "Delete the selected contact", icon="delete"),
                    spacing=2,
                ),
                form({"Name": stem}),
                self.list,
                button(
                    "Potentials…",
                    values,
                    "From a recording, or a table: name, potential_uv",
                    icon="eeg",
                ),
                self._caption,
                form({"Threshold": threshold}),
                self._bar,
                margin=8,
            )
        )
        observe(self._refresh, bench.document.edited, bench.scene.space_changed)
        observe(self._refresh, bench.selection.latency_changed, bench.viewing.changed)

    def import_contacts(self, path: Path) -> None:
        if space := self._bench.scene.space:
            self._bench.document.change(
                lambda study: self._warn(intracranial.import_contacts(study, space, path))
            )

    def load_potentials(self, path: Path, time_s: float = 0.0) -> None:
        def load(study: Study) -> None:
            names = [contact.name for contact in self._bench.scene.contacts]
            ecog, warnings = intracranial.read_ecog(path, time_s, names)
            study.edit("ECoG potentials", put=[ecog])
            self._warn(warnings)

        if self._bench.scene.contacts:
            self._bench.document.change(load)
        else:
            self._bench.notices.error("Import or pick the contacts first.")

    def _ask_time(self, path: Path) -> None:
        time_s, accepted = 0.0, True
        if path.suffix.lower() not in intracranial.TABLE_SUFFIXES:
            question = "The spike's peak, in seconds from the start"
            time_s, accepted = QInputDialog.getDouble(self, "ECoG", question, 0, 0, 1e7, 3)
        if accepted:
            self.load_potentials(path, time_s)

    def _warn(self, warnings: list[str]) -> None:
        self._bench.notices.set("ecog", Notice(" ".join(warnings)) if warnings else None)

    def _visit(self, line: QTreeWidgetItem) -> None:
        contact = self._bench.scene.contacts[self.list.indexOfTopLevelItem(line)]
        self._bench.selection.set_position(contact.position_mm)

    def _delete(self) -> None:
        if (index := self.list.currentIndex().row()) >= 0:
            doomed = [self._bench.scene.contacts[index]]
            self._bench.document.change(lambda study: study.edit("Delete contact", remove=doomed))

    @property
    def _ecog(self) -> Ecog | None:
        study = self._bench.document.study
        return study.get(Ecog, Ecog.id) if study else None

    def _potentials_uv(self) -> list[float]:
        contacts, latency_s = self._bench.scene.contacts, self._bench.selection.latency_s
        return intracranial.potentials_at(self._ecog, contacts, latency_s).tolist()

    def _scale(self) -> Scale | None:
        limit_uv = float(np.nan_to_num(np.abs(self._potentials_uv())).max(initial=0))
        return (colours.VOLTAGE, (-limit_uv, limit_uv), "µV") if limit_uv else None

    def _refresh(self) -> None:
        self.list.clear()
        for contact, value in zip(self._bench.scene.contacts, self._potentials_uv(), strict=True):
            QTreeWidgetItem(self.list, [contact.name, "" if np.isnan(value) else f"{value:.0f}"])
        share = self._bench.viewing.look.ecog_threshold
        self._caption.setText(f"{self._ecog.caption}, above {share:.0%}" if self._ecog else "")
        self._bar.update()
