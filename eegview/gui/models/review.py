"""Spike candidates, the reader's way through them, and sorting marks by topography."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject, Signal

from eegview.core.errors import count_of
from eegview.core.progress import Progress
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.models.document import Document
from eegview.gui.models.notices import Notice, Notices
from eegview.gui.models.page import Page
from eegview.gui.models.selection import Selection
from eegview.signals.spikes.candidate import Candidate
from eegview.signals.spikes.detector import detect_spikes
from eegview.signals.spikes.grouping import Grouping, group_by_topography
from eegview.signals.spikes.matching import find_similar
from eegview.study import review
from eegview.study.inputs import artefacts_of
from eegview.study.items import Proposal
from eegview.study.marking import split_group
from eegview.study.study import Edit, Study


class Review(QObject):
    changed = Signal()

    def __init__(
        self,
        document: Document,
        selection: Selection,
        page: Page,
        notices: Notices,
        parent: QObject,
    ) -> None:
        super().__init__(parent)
        self.proposals: list[Proposal] = []
        self.proposal: Proposal | None = None
        self.runner = JobRunner("review", self)
        self._document, self._selection, self._page = document, selection, page
        self._notices = notices
        document.opened.connect(self._on_opened)
        document.edited.connect(self._on_edit)

    def detect(self) -> None:
        self._search("Detecting spikes", detect_spikes, "")

    def find_similar(self) -> None:
        """The template is the selected mark if it is in sight, and else its whole group."""
        study, group, mark = self._document.study, self._selection.group, self._selection.mark
        marks = [m for m in study.marks_of(group.id) if not m.is_dropped] if study and group else []
        if group is None or group.kind != "spike" or not marks:
            self._notices.error("Mark a spike first, as the one to look for.")
            return
        if mark in marks and mark and mark.touches(self._page.start_s, self._page.stop_s):
            marks = [mark]
        times_s = [mark.time_s for mark in marks]
        self._search(
            f"Looking for more like {count_of(len(marks), 'mark')}",
            lambda recording, potentials, *rest: find_similar(
                recording, potentials, times_s, *rest
            ),
            group.name,
        )

    def show(self, proposal: Proposal | None) -> None:
        self.proposal = proposal
        if proposal is not None:
            self._selection.show_pane("Candidates")
            self._page.reveal(proposal.time_s)
            self._page.reveal_electrode(proposal.channel)
        self.changed.emit()

    def step(self, steps: int) -> None:
        if self.proposals:
            index = self.proposals.index(self.proposal) + steps if self.proposal else 0
            self.show(self.proposals[min(max(index, 0), len(self.proposals) - 1)])

    def accept(self, whole_kind: bool = False) -> None:
        def action(study: Study, proposals: Sequence[Proposal]) -> None:
            self._selection.select_group(review.accept(study, proposals)[0].group_id)

        self._judge(action, whole_kind)

    def reject(self, whole_kind: bool = False) -> None:
        self._judge(review.reject, whole_kind)

    def split(self, count: int | None = None) -> None:
        document, group = self._document, self._selection.group
        study, recording, cleaning = document.study, document.recording, document.cleaning
        marks = list(study.marks_of(group.id)) if study and group and group.kind == "spike" else []
        if study is None or recording is None or group is None or len(marks) < 2:
            self._notices.error("Choose a group of two or more spikes first.")
            return

        def work(progress: Progress) -> Grouping:
            potentials = review.good_potentials(recording, cleaning)
            times_s = [mark.time_s for mark in marks]
            return group_by_topography(recording, potentials, times_s, count, progress)

        def deliver(grouping: Grouping) -> None:
            parts = split_group(study, group, marks, list(grouping.labels), grouping.channels)
            text = f"was split into {parts} groups" if parts > 1 else "has a single topography"
            self._notices.set("review", Notice(f"“{group.title}” {text}.", "info"))

        self.runner.replace(Job("Sorting by topography", work, deliver, self._notices.error))

    def _judge(self, verdict: Callable[[Study, list[Proposal]], object], whole_kind: bool) -> None:
        current, page = self.proposal, self._page
        if current is None or not page.start_s <= current.time_s < page.stop_s:
            self.step(0)  # no verdict on what the reader cannot see
            return
        alike = [p for p in self.proposals if p.group_name == current.group_name]
        self._document.change(lambda study: verdict(study, alike if whole_kind else [current]))

    def _search(self, title: str, find: Callable[..., list[Candidate]], group_name: str) -> None:
        document = self._document
        study, recording, cleaning = document.study, document.recording, document.cleaning
        if study is None or recording is None:
            return
        avoid = artefacts_of(study)

        def work(progress: Progress) -> list[Candidate]:
            return find(recording, review.good_potentials(recording, cleaning), avoid, progress)

        def deliver(candidates: list[Candidate]) -> None:
            count = review.propose(study, candidates, group_name)
            nothing = Notice("No new candidates were found.", "info")
            self._notices.set("review", None if count else nothing)
            self.show(self.proposals[0] if count else None)

        self.runner.replace(Job(title, work, deliver, self._notices.error))

    def _on_opened(self) -> None:
        assert self._document.study is not None
        self.runner.cancel_all()
        self.proposals = review.open_proposals(self._document.study)
        self.show(None)

    def _on_edit(self, edit: Edit) -> None:
        if not edit.touches(Proposal) or self._document.study is None:
            return
        index = self.proposals.index(self.proposal) if self.proposal else 0
        earlier, later = self.proposals[:index], self.proposals[index:]
        self.proposals = review.open_proposals(self._document.study)
        still_open = set(self.proposals)
        # An undo returns to the candidate that it brought back.
        order = (*edit.added, *later, *earlier[::-1])
        self.show(next((p for p in order if isinstance(p, Proposal) and p in still_open), None))
