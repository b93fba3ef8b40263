"""The selected group's average, kept up to date in the background."""

import numpy as np
from PySide6.QtCore import QObject, Signal

from eegview.anatomy.scalp_map import ScalpMap, prepare_scalp_map
from eegview.core.progress import Progress
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.models.document import Document
from eegview.gui.models.selection import Selection
from eegview.io.layouts import standard_positions_mm
from eegview.signals.average import Average
from eegview.study.items import GroupInputs
from eegview.study.localize import average_group

_Averaged = tuple[Average, list[int], ScalpMap | None]


class GroupAverage(QObject):
    changed = Signal()

    def __init__(self, document: Document, selection: Selection, parent: QObject) -> None:
        super().__init__(parent)
        self.average: Average | None = None
        self.mapped_rows: list[int] = []
        self.scalp_map: ScalpMap | None = None
        self.problem: str | None = None
        self.runner = JobRunner("average", self)
        self._document, self._selection = document, selection
        self._inputs: GroupInputs | None = None
        for signal in (document.opened, document.edited, selection.group_changed):
            signal.connect(self._refresh)

    def _refresh(self) -> None:
        study, recording = self._document.study, self._document.recording
        inputs = study.inputs_of(self._selection.group_id) if study and recording else None
        if inputs == self._inputs:
            return
        self._inputs = inputs
        if inputs is None or recording is None or not inputs.times_s:
            self.runner.cancel_all()
            self._clear(None)
            return

        def work(progress: Progress) -> _Averaged:
            average = average_group(recording, inputs, progress)
            known = standard_positions_mm()
            rows = [row for row, site in enumerate(average.sites) if site.key in known]
            positions_mm = np.array([known[average.sites[row].key] for row in rows])
            return average, rows, prepare_scalp_map(positions_mm) if len(rows) > 3 else None

        self.runner.replace(Job("Averaging", work, self._adopt, self._clear))

    def _adopt(self, averaged: _Averaged) -> None:
        self.average, self.mapped_rows, self.scalp_map = averaged
        self.problem = None
        if self._selection.result is None:
            self._selection.set_latency(self.average.half_rise_s)
        self.changed.emit()

    def _clear(self, problem: str | None) -> None:
        self.average, self.scalp_map, self.problem = None, None, problem
        self.changed.emit()
