"""What the user is looking at: a group, a mark, a result, a time and a place."""

from PySide6.QtCore import QObject, Signal

from eegview.core.arrays import Point
from eegview.gui.models.document import Document
from eegview.study.items import Group, Mark, Result
from eegview.study.scans import frame_of
from eegview.study.study import Edit

PANES = ("Source", "Candidates", "Events", "Atoms", "ICA")
_CENTRE_MM = (0.0, -18.0, 10.0)


class Selection(QObject):
    group_changed = Signal()
    mark_changed = Signal()
    result_changed = Signal()
    latency_changed = Signal()
    position_changed = Signal()
    pane_changed = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self.group_id: str | None = None
        self.mark_id: str | None = None
        self.result_id: str | None = None
        self.latency_s = 0.0
        """The time cursor, from the spike's peak."""
        self.position_mm: Point = _CENTRE_MM
        self.pane = PANES[0]
        document.opened.connect(self._on_opened)
        document.edited.connect(self._on_edit)

    @property
    def group(self) -> Group | None:
        return self._document.study.get(Group, self.group_id) if self._document.study else None

    @property
    def mark(self) -> Mark | None:
        return self._document.study.get(Mark, self.mark_id) if self._document.study else None

    @property
    def result(self) -> Result | None:
        return self._document.study.get(Result, self.result_id) if self._document.study else None

    def select_group(self, group_id: str | None) -> None:
        """The map follows, so that it never shows another group than the average does."""
        if group_id != self.group_id:
            self.group_id = group_id
            self.group_changed.emit()
            if self.result is None or self.result.group_id != group_id:
                self.select_result(self._newest_result())

    def select_mark(self, mark: Mark | None) -> None:
        self.mark_id = mark.id if mark else None
        group = (
            self._document.study.get(Group, mark.group_id)
            if mark and self._document.study
            else None
        )
        if group is not None and group.kind != "artefact":
            self.select_group(group.id)
        self.mark_changed.emit()

    def select_result(self, result: Result | None) -> None:
        self.result_id = result.id if result else None
        if result is not None:
            if self._document.study and self._document.study.get(Group, result.group_id):
                self.select_group(result.group_id)
            self.set_latency(result.time_s)
            self.set_position(result.finding.peak_mm)
        self.result_changed.emit()

    def show_pane(self, pane: str) -> None:
        if pane != self.pane:
            self.pane = pane
            self.pane_changed.emit()

    def set_latency(self, latency_s: float) -> None:
        if latency_s != self.latency_s:
            self.latency_s = latency_s
            self.latency_changed.emit()

    def set_position(self, position_mm: Point) -> None:
        if position_mm != self.position_mm:
            self.position_mm = position_mm
            self.position_changed.emit()

    def _newest_result(self) -> Result | None:
        """The first method of the group's latest run on the study's present T1."""
        study = self._document.study
        if study is None:
            return None
        own = [r for r in study.results if r.group_id == self.group_id]
        own = [r for r in own if frame_of(study, r.setup.head) == frame_of(study)]
        own = [r for r in own if not r.variant] or own
        latest = (r for r in own if (r.inputs, r.setup) == (own[-1].inputs, own[-1].setup))
        return next(latest, None)

    def _on_opened(self) -> None:
        study = self._document.study
        assert study is not None
        worked_on = [result.group_id for result in study.results[::-1]]
        known = [i for i in (*worked_on, *(g.id for g in study.groups)) if study.get(Group, i)]
        self.group_id = known[0] if known else None
        self.group_changed.emit()
        self.select_mark(None)
        self.show_pane(PANES[0])
        self.set_latency(0.0)
        self.set_position(_CENTRE_MM)
        self.select_result(self._newest_result())

    def _on_edit(self, edit: Edit) -> None:
        study = self._document.study
        assert study is not None
        if self.group is None:
            groups = [group for group in study.groups if group.kind != "artefact"]
            self.select_group(groups[-1].id if groups else None)
        if self.mark_id and self.mark is None:
            self.select_mark(None)
        if edit.touches(Result) and self.result is None:
            self.select_result(self._newest_result())
