"""Background searches for what spoils the EEG: bad channels and independent components."""

from dataclasses import replace

from PySide6.QtCore import QObject

from eegview.core.errors import list_names
from eegview.core.progress import Progress
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.models.document import Document
from eegview.gui.models.notices import Notice, Notices
from eegview.signals.bad_channels import suggest_bad_channels
from eegview.signals.ica import find_components
from eegview.study.inputs import artefacts_of
from eegview.study.items import Ica
from eegview.study.marking import toggle_bad_sites
from eegview.study.review import good_potentials


class Cleaner(QObject):
    def __init__(self, document: Document, notices: Notices, parent: QObject) -> None:
        super().__init__(parent)
        self.runner = JobRunner("cleaner", self)
        self._document, self._notices = document, notices
        document.opened.connect(self.runner.cancel_all)
        document.opened.connect(self.suggest_bad)

    @property
    def ica(self) -> Ica | None:
        return self._document.study.get(Ica, Ica.id) if self._document.study else None

    def suggest_bad(self, asked: bool = False) -> None:
        if (stored := self._document.stored) is None:
            return

        def deliver(causes: dict[int, str]) -> None:
            bad = self._document.cleaning.bad_sites
            # Which end of a bipolar channel is at fault is for the reader to say.
            new = {stored.channels[i]: cause for i, cause in causes.items()}
            new = {channel: cause for channel, cause in new.items() if channel.site.key not in bad}
            sites = {channel.site.key for channel in new if not channel.is_bipolar}
            names = list_names(f"{channel.title} ({cause})" for channel, cause in new.items())
            remedy = ("Call them bad", lambda: self._call_bad(sites)) if sites else None
            if new:
                self._notices.set(
                    "bad", Notice(f"These channels look bad: {names}.", action=remedy)
                )
            elif asked:
                self._notices.set("bad", Notice("No further channel looks bad.", "info"))

        def work(progress: Progress) -> dict[int, str]:
            return suggest_bad_channels(stored, progress)

        self.runner.submit(Job("Checking the channels", work, deliver, self._notices.error))

    def run_ica(self) -> None:
        study, stored, cleaning = (
            self._document.study,
            self._document.stored,
            self._document.cleaning,
        )
        if study is None or stored is None:
            return
        recording, avoid = replace(stored, gain=cleaning.gain), artefacts_of(study)

        def work(progress: Progress) -> Ica:
            channels = good_potentials(recording, cleaning).channels
            sites = tuple(recording.channels[index].site.key for index in channels)
            return Ica(find_components(recording, channels, avoid, progress), sites)

        def deliver(ica: Ica) -> None:
            study.edit("Find components", put=[ica])

        self.runner.replace(Job("ICA", work, deliver, self._notices.error))

    def toggle_component(self, index: int) -> None:
        if ica := self.ica:
            changed = replace(ica, removed=tuple(sorted(set(ica.removed) ^ {index})))
            self._document.change(lambda study: study.edit("Remove component", put=[changed]))

    def _call_bad(self, sites: set[str]) -> None:
        self._notices.set("bad", None)
        new = sites - set(self._document.cleaning.bad_sites)
        self._document.change(lambda study: toggle_bad_sites(study, new))
