"""The open study and its recording."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from eegview.core.errors import InputError
from eegview.core.progress import Progress
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.models.notices import Notices
from eegview.signals.quality import typical_eeg_uv
from eegview.signals.recording import Recording
from eegview.study.demo import demo_study
from eegview.study.items import Settings
from eegview.study.library import study_for
from eegview.study.linking import open_linked_recording, relink
from eegview.study.study import Edit, Study

_Opened = tuple[Study, Recording | None, float, str | None]


class Document(QObject):
    opened = Signal()
    edited = Signal(object)

    def __init__(self, notices: Notices, parent: QObject) -> None:
        super().__init__(parent)
        self.study: Study | None = None
        self.recording: Recording | None = None
        self.recording_problem: str | None = None
        self.runner = JobRunner("open", self)
        self._notices = notices
        self._stored_amplitude_uv = 0.0

    @property
    def amplitude_uv(self) -> float:
        """The EEG's typical size, with the user's correction."""
        return self._stored_amplitude_uv * abs(self.recording.gain if self.recording else 1.0)

    def open(self, path: Path) -> None:
        self._open(f"Opening {path.name}", lambda _: study_for(path))

    def open_demo(self) -> None:
        self._open("Simulating a patient", lambda progress: demo_study(None, progress))

    def locate_recording(self, path: Path) -> None:
        if self.change(lambda study: relink(study, path)) and self.study:
            self.open(self.study.folder)

    def change(self, action: Callable[[Study], object]) -> bool:
        """Edit the study. A refused edit becomes a notice and changes nothing."""
        with self._notices.reporting():
            if self.study is not None:
                action(self.study)
                return True
        return False

    def close(self) -> None:
        if self.study is not None:
            self.study.close()

    def _open(self, title: str, find: Callable[[Progress], Study]) -> None:
        def work(progress: Progress) -> _Opened:
            study = find(progress)
            try:
                recording = open_linked_recording(study)
                return study, recording, typical_eeg_uv(replace(recording, gain=1.0)), None
            except InputError as error:
                return study, None, 0.0, str(error)

        self.runner.replace(Job(title, work, self._adopt, self._notices.error))

    def _adopt(self, opened: _Opened) -> None:
        # The old study stayed open for edits while the new one was read, and may be the same.
        study = Study(opened[0].folder) if self.study else opened[0]
        self.close()
        self.study = study
        _, self.recording, self._stored_amplitude_uv, self.recording_problem = opened
        study.observers.append(self._on_edit)
        self._notices.clear()
        self.opened.emit()

    def _on_edit(self, edit: Edit) -> None:
        if edit.touches(Settings) and self.study and self.recording:
            self.recording = replace(self.recording, gain=self.study.settings.gain)
        self.edited.emit(edit)
