"""Starting inverse methods on the selected group, and keeping what they find."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QObject

from eegview.core.progress import Progress
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.models.document import Document
from eegview.gui.models.selection import Selection
from eegview.inverse.parameters import Value
from eegview.inverse.registry import METHODS
from eegview.study.items import Group, Result, Setup
from eegview.study.localize import Localizer
from eegview.study.study import Study


class Solver(QObject):
    def __init__(self, document: Document, selection: Selection, parent: QObject) -> None:
        super().__init__(parent)
        self.runner = JobRunner("solver", self)
        self._document, self._selection = document, selection
        self._show_next = False
        document.opened.connect(self.runner.cancel_all)

    def run(self, methods: Mapping[str, Mapping[str, Value]], setup: Setup) -> None:
        study, recording = self._document.study, self._document.stored
        group = self._selection.group
        if study is None or recording is None or group is None:
            return
        localizer = Localizer(study, recording, group, setup)
        self._show_next = True
        for name, parameters in methods.items():
            self.runner.submit(self._job(study, localizer, name, parameters))

    def check_robustness(self, result: Result) -> None:
        study, recording = self._document.study, self._document.stored
        if (
            study is None
            or recording is None
            or (group := study.get(Group, result.group_id)) is None
        ):
            return

        def deliver(checked: Result) -> None:
            if study.get(Result, result.id):
                study.edit("Robustness", put=[checked], undoable=False)

        work = partial(Localizer(study, recording, group, result.setup).with_robustness, result)
        self.runner.submit(Job("Conductivity robustness", work, deliver))

    def _job(
        self, study: Study, localizer: Localizer, name: str, parameters: Mapping[str, Value]
    ) -> Job:
        def work(progress: Progress) -> Result:
            result, source_map = localizer.run(name, parameters, progress)
            progress.report(1, "Saving")
            study.save_map(result, source_map)
            return result

        def deliver(result: Result) -> None:
            study.add_result(result)
            # A reader who has moved on to another group must not be pulled back to this one.
            if self._show_next and result.group_id == self._selection.group_id:
                self._selection.select_result(result)
                self._selection.show_pane("Source")
            self._show_next = False

        return Job(METHODS[name].title, work, deliver)
