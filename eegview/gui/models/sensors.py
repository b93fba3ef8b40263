"""The electrodes' fit to the study's head, kept up to date in the background."""

from PySide6.QtCore import QObject, Signal

from eegview.anatomy.electrodes import ElectrodeSet
from eegview.anatomy.volume import transform
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.models.document import Document
from eegview.gui.models.notices import Notice, Notices
from eegview.gui.widgets import observe
from eegview.signals.recording import Recording
from eegview.study.anatomy_items import TEMPLATE, Electrodes
from eegview.study.placement import Geometry, Placement, geometry_of
from eegview.study.scans import head_model_of


class Sensors(QObject):
    changed = Signal()

    def __init__(self, document: Document, notices: Notices, parent: QObject) -> None:
        super().__init__(parent)
        self.placement: Placement | None = None
        self.runner = JobRunner("sensors", self)
        self._document, self._notices = document, notices
        self._request: tuple[Geometry, Recording | None] | None = None
        observe(self._refresh, document.opened, document.edited)

    def choose(self, positions: ElectrodeSet | None) -> None:
        """None returns to the standard positions."""
        if study := self._document.study:
            put = [Electrodes(positions)] if positions else []
            old = [] if positions else study.all(Electrodes)
            self._document.change(lambda study: study.edit("Electrodes", put=put, remove=old))

    def _refresh(self) -> None:
        if (study := self._document.study) is None:
            return
        model, stored = head_model_of(study), self._document.stored
        geometry = geometry_of(study, model.id if model else TEMPLATE)
        if (geometry, stored) != self._request:
            self._request, self.placement = (geometry, stored), None
            job = Job("Placing the electrodes", lambda _: geometry.place(stored), self._adopt)
            job.fail = self._refuse
            self.runner.replace(job)

    def _adopt(self, placement: Placement) -> None:
        self.placement, to_mni = placement, placement.head.mni.affine
        positions = {key: transform(to_mni, mm) for key, mm in placement.sensors_mm.items()}
        self._document.place_electrodes(positions if placement.fit else None)
        self._notices.set("electrodes", None)
        self.changed.emit()

    def _refuse(self, cause: str) -> None:
        self._document.place_electrodes(None)
        remedy = "Use standard positions", lambda: self.choose(None)
        self._notices.set("electrodes", Notice(cause, "error", remedy, can_dismiss=False))
        self.changed.emit()
