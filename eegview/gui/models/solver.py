"""Starting inverse methods on the selected group, and keeping what they find."""

from collections.abc import Mapping

from PySide6.QtCore import QObject

from eegview.core.progress import Progress
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.models.document import Document
from eegview.gui.models.selection import Selection
from eegview.inverse.registry import METHODS
from eegview.study.items import Result, Setup
from eegview.study.localize import Localizer
from eegview.study.study import Study


class Solver(QObject):
    def __init__(self, document: Document, selection: Selection, parent: QObject) -> None:
        super().__init__(parent)
        self.runner = JobRunner("solver", self)
        self._document, self._selection = document, selection
        self._show_next = False
        document.opened.connect(self.runner.cancel_all)

    def run(self, methods: Mapping[str, Mapping[str, float]], setup: Setup) -> None:
        study, recording = self._document.study, self._document.stored
        group = self._selection.group
        if study is None or recording is None or group is None:
            return
        localizer = Localizer(study, recording, group, setup)
        self._show_next = True
        for name, parameters in methods.items():
            self.runner.submit(self._job(study, localizer, name, parameters))

    def _job(
        self, study: Study, localizer: Localizer, name: str, parameters: Mapping[str, float]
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
