"""The compared results and the selected one, measured against the VOIs in the background."""

from PySide6.QtCore import QObject, Signal

from eegview.core.progress import Progress
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.models.document import Document
from eegview.gui.models.notices import Notices
from eegview.gui.models.selection import Selection
from eegview.gui.widgets import observe
from eegview.study.viewed import Viewed, compared_results


class Measures(QObject):
    changed = Signal()

    def __init__(
        self, document: Document, selection: Selection, notices: Notices, parent: QObject
    ) -> None:
        super().__init__(parent)
        self.compared: list[Viewed] = []
        self.selected: Viewed | None = None
        self.runner = JobRunner("measures", self)
        self._document, self._selection, self._notices = document, selection, notices
        self._request: object = None
        observe(self._refresh, document.edited, selection.result_changed)

    def _refresh(self) -> None:
        if (study := self._document.study) is None:
            return
        compared = [Viewed.of(study, result) for result in compared_results(study)]
        selected = [Viewed.of(study, result)] if (result := self._selection.result) else []
        request = study, len(selected), [(one.result, one.vois) for one in (*compared, *selected)]
        if request == self._request:
            self.changed.emit()  # a result may have gone out of date
            return
        self._request = request
        # Figures must not stand under another result's name, or another patient's.
        self.compared = [one for one in self.compared if one.study is study]
        if self.selected and self.selected.result != result:
            self.selected = None
        self.changed.emit()

        def work(progress: Progress) -> None:
            for one in (*selected, *compared):
                progress.report(0, "Measuring")
                _: object = one.metrics, one.eloquent_margins
            _ = selected and selected[0].voi_distances_mm

        def deliver(_: None) -> None:
            self.compared, self.selected = compared, next(iter(selected), None)
            self.changed.emit()

        self.runner.replace(Job("Measuring", work, deliver, self._notices.error))
