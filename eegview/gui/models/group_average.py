"""The selected group's average, kept up to date in the background."""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from eegview.core.errors import count_of
from eegview.core.progress import Progress
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.models.document import Document
from eegview.gui.models.selection import Selection
from eegview.report.topographies import Topography, topography_of
from eegview.report.wording import milliseconds
from eegview.signals.average import Average, of_one_unit
from eegview.study.group_signal import average_group
from eegview.study.inputs import inputs_of
from eegview.study.items import GroupInputs, Sensors

_MOST_EVENTS = 300
"""For the display alone. The solvers get every event."""


class GroupAverage(QObject):
    changed = Signal()

    def __init__(self, document: Document, selection: Selection, parent: QObject) -> None:
        super().__init__(parent)
        self.average: Average | None = None
        self.problem: str | None = None
        self.caption = ""
        self.runner = JobRunner("average", self)
        self._document, self._selection = document, selection
        self._request: tuple[str | None, GroupInputs | None] = None, None
        for signal in (document.opened, document.edited, selection.group_changed):
            signal.connect(self._refresh)
        document.electrodes_changed.connect(self._start_again)

    def _start_again(self) -> None:
        self._request = self._request[0], None
        self._refresh()

    def topography(self) -> Topography | None:
        if self.average is None:
            return None
        latency_s = self._selection.latency_s
        values = self.average.data[:, self.average.index_at(latency_s)]
        return topography_of(
            self._document.electrodes_mni_mm, self.average.sites, values, milliseconds(latency_s)
        )

    def _refresh(self) -> None:
        study, stored, group_id = (
            self._document.study,
            self._document.stored,
            self._selection.group_id,
        )
        inputs = replace(inputs_of(study, group_id), atoms=()) if study and stored else None
        if (group_id, inputs) == self._request:
            return
        is_other_group, self._request = group_id != self._request[0], (group_id, inputs)
        self.runner.cancel_all()
        if is_other_group or inputs is None or not inputs.spans_s:
            self._clear(None)  # one group's average must not stand under another's name
        if inputs is None or stored is None or not inputs.spans_s:
            return
        count, placed = len(inputs.spans_s), set(self._document.electrodes_mni_mm)
        sampled = replace(inputs, spans_s=inputs.spans_s[:: -(-count // _MOST_EVENTS)])

        def work(progress: Progress) -> Average:
            sensors: Sensors = "eeg" if stored.indices_of("eeg") else "meg"
            return of_one_unit(average_group(stored, sampled, placed, progress, sensors))

        self.runner.submit(Job("Averaging", work, lambda a: self._adopt(a, count), self._clear))

    def _adopt(self, average: Average, count: int) -> None:
        self.average, self.problem, used = average, None, len(average.event_times_s)
        self.caption = f"average of {used}{f' of {count}' if used < count else ''}"
        if average.is_pooled:
            self.caption = count_of(count, "span")
        elif self._document.stored and self._document.stored.averages:
            self.caption = "ready-made"
        if self._selection.result is None:
            self._selection.set_latency(average.half_rise_s)
        self.changed.emit()

    def _clear(self, problem: str | None) -> None:
        self.average, self.problem = None, problem
        self.changed.emit()
