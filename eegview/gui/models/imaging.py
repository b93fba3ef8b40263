"""Adding images to the study, and building and approving its head model."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from eegview.core.progress import Progress
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.models.document import Document
from eegview.gui.models.notices import Notice, Notices
from eegview.gui.models.selection import Selection
from eegview.gui.models.viewing import Viewing
from eegview.gui.widgets import observe
from eegview.io.images.reading import Series, list_series, read_image
from eegview.study.anatomy_items import HeadModel, Scan
from eegview.study.head_import import build_head, import_head
from eegview.study.items import Item
from eegview.study.scans import head_model_of, store_scan, t1_of
from eegview.study.study import Study

_APPROVAL = (
    "Look through the slices. The lines should follow the scalp, both sides of the skull and the "
    "white matter. Approve the head to use it."
)


class Imaging(QObject):
    series_found = Signal(object, object)
    """A folder and its several series, of which the user must choose one."""
    arrived = Signal()

    def __init__(
        self,
        document: Document,
        selection: Selection,
        viewing: Viewing,
        notices: Notices,
        parent: QObject,
    ) -> None:
        super().__init__(parent)
        self.runner = JobRunner("imaging", self)
        self._document, self._selection, self._viewing = document, selection, viewing
        self._notices = notices
        self._unapproved: HeadModel | None = None
        document.opened.connect(self._on_opened)
        document.image_offered.connect(self.add_image)
        observe(self._ask_approval, document.opened, document.edited)

    def add_image(self, path: Path) -> None:
        def deliver(series: list[Series]) -> None:
            if len(series) > 1:
                self.series_found.emit(path, series)
            else:
                self.add_series(path, None)

        self._start(f"Looking through {path.name}", partial(list_series, path), deliver)

    def add_series(self, path: Path, number: int | None) -> None:
        if (study := self._document.study) is None:
            return

        def work(progress: Progress) -> list[Item]:
            # Jobs run in turn, so an image that is still waiting finds the T1 that came before.
            image = read_image(path, number, progress.part(0, 0.3))
            return [store_scan(study.folder, image, t1_of(study), progress.part(0.3, 1))]

        self._start(f"Reading {path.name}", work, partial(self._add, "Add image"))

    def build_head(self) -> None:
        if (study := self._document.study) and (t1 := t1_of(study)) and not self.runner.active:
            work = partial(build_head, study.folder, t1)
            self._start("Building the head", work, partial(self._add, "Build head"))

    def import_head(self, path: Path) -> None:
        if study := self._document.study:
            work = partial(import_head, study.folder, path, t1_of(study))
            self._start("Importing the head", work, partial(self._add, "Import head"))

    def approve(self) -> None:
        if model := self._unapproved:
            approved = replace(model, is_approved=True)
            self._document.change(lambda study: study.edit("Approve head", put=[approved]))

    def _start(self, title: str, work: Callable[[Progress], object], deliver: Callable) -> None:
        if self._document.change(Study.check_writable):
            self.runner.submit(Job(title, work, deliver, self._notices.error))

    def _add(self, title: str, items: list[Item]) -> None:
        assert self._document.study is not None
        self._selection.select_result(None)
        self._document.study.edit(title, put=items)
        self._notices.set("error", None)
        last = items[-1]
        assert isinstance(last, Scan | HeadModel)
        self._notices.set("image", Notice(" ".join(last.warnings)) if last.warnings else None)
        if isinstance(last, Scan) and last.frame != last.id:
            self._viewing.set(overlay_id=last.id)
        self.arrived.emit()

    def _on_opened(self) -> None:
        self.runner.cancel_all()
        self._viewing.reset_images()
        self._unapproved = None

    def _ask_approval(self) -> None:
        model = head_model_of(self._document.study) if self._document.study else None
        model = model if model and not model.is_approved else None
        if model != self._unapproved:
            self._unapproved = model
            notice = Notice(_APPROVAL, "info", ("Approve", self.approve), can_dismiss=False)
            self._notices.set("approval", notice if model else None)
            self._viewing.set(head_model="surfaces" if model else "")
