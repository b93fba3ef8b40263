"""Marks from and to files."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QComboBox, QFileDialog, QTreeWidgetItem, QWidget

from eegview.core.errors import count_of
from eegview.core.progress import Progress
from eegview.gui.jobs import Job
from eegview.gui.models.notices import Notice
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import Dialog, Table, column, combo, dialog_buttons, label, show_choice
from eegview.io.edf_writer import export_edf
from eegview.io.marks import MARKS_PATTERNS, read_marks, write_marks
from eegview.io.triggers import trigger_events
from eegview.study import exchange
from eegview.study.exchange import Labelled
from eegview.study.items import SPAN_KINDS
from eegview.study.study import Study

_KINDS = {
    None: "Leave out",
    "spike": "Spikes",
    "stimulus": "Stimuli",
    "discharge": "Discharge spans",
    "artefact": "Artefact spans",
}
_MOST_LABELS = 300
_CLOCK, _WHOLE = "CSV, in clock time (*.csv)", "EDF+ with the signals (*.edf)"
_FORMATS = (
    "CSV, in seconds (*.csv)",
    _CLOCK,
    "BIDS events (*.tsv)",
    "EDF+ annotations (*.edf)",
    _WHOLE,
)


class MarksFiles(QObject):
    def __init__(self, bench: Workbench, window: QWidget) -> None:
        super().__init__(window)
        self._bench, self._window, self._document = bench, window, bench.document
        self._document.opened.connect(self._offer_own)

    def import_file(self) -> None:
        patterns = f"Marks ({' '.join(MARKS_PATTERNS)});;All files (*)"
        if self._document.stored and (
            name := QFileDialog.getOpenFileName(self._window, "Import marks", "", patterns)[0]
        ):
            self.import_from(Path(name))

    def import_from(self, path: Path) -> None:
        with self._bench.notices.reporting():
            if self._document.stored:
                marks = read_marks(path, self._document.stored)
                sets = [labelled.or_spikes() for labelled in exchange.by_label(marks.annotations)]
                self._ask(sets, marks.warnings)

    def import_own(self) -> None:
        if (stored := self._document.stored) is None:
            return
        self._bench.notices.set("annotations", None)

        def work(progress: Progress) -> list[Labelled]:
            triggers = exchange.by_label(trigger_events(stored, progress))
            stimuli = [replace(labelled, kind="stimulus") for labelled in triggers]
            return [*exchange.by_label(stored.annotations), *stimuli]

        job = Job("Reading the events", work, self._ask, self._bench.notices.error)
        self._bench.review.runner.submit(job)

    def export(self) -> None:
        if study := self._document.study:
            title, suggested = "Export marks", f"{study.name}-marks"
            name, chosen = QFileDialog.getSaveFileName(
                self._window, title, suggested, ";;".join(_FORMATS)
            )
            if name:
                known = Path(name).suffix.lower() in (".csv", ".tsv", ".edf")
                self.export_to(Path(name if known else name + chosen[-5:-1]), chosen)

    def export_to(self, path: Path, chosen: str = "") -> None:
        study, stored, notices = self._document.study, self._document.stored, self._bench.notices
        if study is None or stored is None:
            return
        marks = exchange.annotations_of(study)

        def work(progress: Progress) -> list[str]:
            if chosen == _WHOLE:
                notes = list(dict.fromkeys([*stored.annotations, *marks]))
                return export_edf(stored, path, notes, progress)
            write_marks(path, marks, stored, clock=chosen == _CLOCK)
            return []

        def deliver(warnings: list[str]) -> None:
            done = f"Wrote {count_of(len(marks), 'mark')} to {path}."
            notices.set("export", Notice(" ".join([done, *warnings]), "info"))

        self._bench.review.runner.submit(Job("Exporting", work, deliver, notices.error))

    def _ask(self, sets: Sequence[Labelled], warnings: Sequence[str] = ()) -> None:
        if sets:
            ImportDialog(self._bench, sets, warnings, self._window).open()
        else:
            self._bench.notices.error("There are no annotations, triggers or marks in that file.")

    def _offer_own(self) -> None:
        study, stored = self._document.study, self._document.stored
        if study and stored and stored.annotations and not study.groups:
            text = f"The recording has {count_of(len(stored.annotations), 'annotation')}."
            notice = Notice(text, "info", ("Use as marks…", self.import_own))
            self._bench.notices.set("annotations", notice)


class ImportDialog(Dialog):
    """Says what each label stands for, so that nothing is guessed unseen."""

    def __init__(
        self, bench: Workbench, sets: Sequence[Labelled], warnings: Sequence[str], parent: QWidget
    ) -> None:
        super().__init__("Import marks", parent)
        self._bench = bench
        self.kinds: list[tuple[Labelled, QComboBox]] = []
        table = Table("Label", "Count", "Import as")
        table.setColumnWidth(0, 230)
        for labelled in sorted(sets, key=lambda s: (not s.kind, -len(s.annotations)))[
            :_MOST_LABELS
        ]:
            allowed = [kind for kind in _KINDS if labelled.has_spans or kind not in SPAN_KINDS]
            box = combo("What these marks are", [(_KINDS[kind], kind) for kind in allowed])
            show_choice(box, labelled.kind if labelled.kind in allowed else None)
            line = QTreeWidgetItem(table, [labelled.name, str(len(labelled.annotations))])
            table.setItemWidget(line, 2, box)
            self.kinds.append((labelled, box))
        if len(sets) > _MOST_LABELS:
            warnings = [*warnings, f"Only {_MOST_LABELS} of {len(sets)} labels are offered."]
        notes = label("\n".join(warnings), "warning", wrap=True)
        self.setLayout(column(table, notes, dialog_buttons(self, "Import"), margin=12))
        self.prefer_size(540, 340)
        self.accepted.connect(lambda: bench.document.change(self._import))

    def _import(self, study: Study) -> None:
        chosen = [replace(s, kind=box.currentData()) for s, box in self.kinds if box.currentData()]
        if chosen and (stored := self._bench.document.stored):
            planned = exchange.plan_groups(study, stored, chosen)
            exchange.add_groups(study, planned)
            self._bench.selection.select_group(planned[0][0].id)
