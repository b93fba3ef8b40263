"""Starting inverse methods on the selected group, and keeping what they find."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from eegview.core.progress import Progress
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.models.document import Document
from eegview.gui.models.selection import Selection
from eegview.inverse.parameters import Value
from eegview.inverse.registry import METHODS
from eegview.study.atom_tracing import trace_atoms
from eegview.study.items import Group, Result, Setup
from eegview.study.localize import Localizer
from eegview.study.single_spikes import across_spikes
from eegview.study.source_map import SourceMap
from eegview.study.viewed import MOST_COMPARED, compare

Solve = Callable[[Progress], list[tuple[Result, SourceMap]]]


class Solver(QObject):
    wants_comparison = Signal()

    def __init__(self, document: Document, selection: Selection, parent: QObject) -> None:
        super().__init__(parent)
        self.runner = JobRunner("solver", self)
        self._document, self._selection = document, selection
        document.opened.connect(self.runner.cancel_all)

    def run(self, methods: Mapping[str, Mapping[str, Value]], setup: Setup) -> None:
        if (localizer := self._localizer(self._selection.group_id, setup)) is None:
            return

        def solve(name: str, progress: Progress) -> list[tuple[Result, SourceMap]]:
            return [localizer.run(name, methods[name], progress)]

        self._submit(
            {METHODS[name].title: partial(solve, name) for name in methods}, len(methods) > 1
        )

    def trace_atoms(self, setup: Setup) -> None:
        if localizer := self._localizer(self._selection.group_id, replace(setup, signal="atoms")):
            self._submit({"Tracing the atoms": partial(trace_atoms, localizer)}, True)

    def across_spikes(self, result: Result, threshold: float) -> None:
        if localizer := self._localizer(result.group_id, result.setup):
            solve = partial(across_spikes, localizer, result, threshold)
            self._submit({"Single spikes": solve}, True)

    def check_robustness(self, result: Result) -> None:
        def deliver(checked: Result) -> None:
            if (study := self._document.study) and study.get(Result, result.id):
                study.edit("Robustness", put=[checked], undoable=False)

        if localizer := self._localizer(result.group_id, result.setup):
            work = partial(localizer.with_robustness, result)
            self.runner.submit(Job("Conductivity robustness", work, deliver))

    def _localizer(self, group_id: str | None, setup: Setup) -> Localizer | None:
        study, recording = self._document.study, self._document.stored
        group = study.get(Group, group_id) if study else None
        return Localizer(study, recording, group, setup) if study and recording and group else None

    def _submit(self, solves: Mapping[str, Solve], side_by_side: bool) -> None:
        study = self._document.study
        assert study is not None
        done: list[Result] = []

        def work(solve: Solve, progress: Progress) -> list[Result]:
            solved = solve(progress)
            progress.report(1, "Saving")
            for result, source_map in solved:
                study.save_map(result, source_map)
            return [result for result, _ in solved]

        def deliver(results: list[Result]) -> None:
            is_first = not done
            for result in results:
                study.add_result(result)
            done.extend(results)
            compare(study, done[:MOST_COMPARED] if side_by_side else [])
            # A reader who has moved on to another group must not be pulled back to this one.
            if is_first and results[0].group_id == self._selection.group_id:
                self._selection.select_result(results[0])
                self._selection.show_pane("Source")
                if side_by_side:
                    self.wants_comparison.emit()

        for title, solve in solves.items():
            self.runner.submit(Job(title, partial(work, solve), deliver))
