"""The open study and its recording."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.core.progress import Progress
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.models.notices import Notices
from eegview.io.images.reading import is_image
from eegview.io.layouts import standard_positions_mm
from eegview.io.recordings import open_recording
from eegview.signals.potentials import Potentials, electrode_potentials
from eegview.signals.quality import typical_eeg_uv
from eegview.signals.recording import Recording
from eegview.study.anatomy_items import Scan
from eegview.study.demo import demo_study
from eegview.study.inputs import channels_at, cleaned, cleaning_of
from eegview.study.items import Cleaning, Ica, Settings
from eegview.study.library import is_study_folder, study_for
from eegview.study.linking import adopt_recording, open_linked_recording, relink
from eegview.study.store import DATABASE
from eegview.study.study import Edit, Study

_Opened = tuple[Study, Recording | None, float, str | None]


class Document(QObject):
    opened = Signal()
    edited = Signal(object)
    cleaning_changed = Signal()
    electrodes_changed = Signal()
    image_offered = Signal(object)
    recording_offered = Signal(object)

    def __init__(self, notices: Notices, parent: QObject) -> None:
        super().__init__(parent)
        self.study: Study | None = None
        self.stored: Recording | None = None
        self.cleaning = Cleaning()
        self.recording: Recording | None = None
        """The stored one, with the user's corrections."""
        self._potentials: Potentials | None = None
        self.recording_problem: str | None = None
        self.is_set_aside = False
        """Out of sight, it must not take in another patient's files."""
        self.runner = JobRunner("open", self)
        self._notices = notices
        self._stored_amplitude_uv = 0.0
        self._placed_mni_mm: Mapping[str, Floats] | None = None

    @property
    def amplitude_uv(self) -> float:
        """The EEG's typical size, with the user's correction."""
        return self._stored_amplitude_uv * abs(self.recording.gain if self.recording else 1.0)

    @property
    def electrodes_mni_mm(self) -> Mapping[str, Floats]:
        return self._placed_mni_mm or standard_positions_mm()

    def place_electrodes(self, positions_mni_mm: Mapping[str, Floats] | None) -> None:
        if positions_mni_mm or self._placed_mni_mm:
            self._placed_mni_mm = positions_mni_mm
            self.electrodes_changed.emit()

    @property
    def potentials(self) -> Potentials | None:
        """At the electrodes that are not bad."""
        if self._potentials is None and self.recording is not None:
            bad = channels_at(self.recording, self.cleaning.bad_sites)
            self._potentials = electrode_potentials(self.recording, bad)
        return self._potentials if self._potentials and self._potentials.sites else None

    def open(self, path: Path) -> None:
        """An image joins the open study, and a recording is offered to one that has none."""
        title, study = f"Opening {path.name}", None if self.is_set_aside else self.study
        if is_study_folder(path) or path.name == DATABASE:
            self.open_alone(path)
        elif not is_image(path):
            if study and not study.link:
                self.recording_offered.emit(path)
            else:
                self.open_alone(path)
        elif study:
            self.image_offered.emit(path)
        else:
            self._open(title, lambda _: study_for(path), path)

    def open_alone(self, path: Path) -> None:
        self._open(f"Opening {path.name}", lambda _: study_for(path))

    def attach(self, path: Path) -> None:
        if self.change(lambda study: adopt_recording(study, path, open_recording(path))):
            assert self.study is not None
            self.open(self.study.folder)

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

    def _open(
        self, title: str, find: Callable[[Progress], Study], image: Path | None = None
    ) -> None:
        def work(progress: Progress) -> _Opened:
            study = find(progress)
            if study.link is None:
                return study, None, 0.0, None
            try:
                recording = open_linked_recording(study)
                return study, recording, typical_eeg_uv(recording), None
            except InputError as error:
                return study, None, 0.0, str(error)

        def deliver(opened: _Opened) -> None:
            self._adopt(opened)
            if image and not opened[0].all(Scan):
                self.image_offered.emit(image)

        self.runner.replace(Job(title, work, deliver, self._notices.error))

    def _adopt(self, opened: _Opened) -> None:
        # The old study stayed open for edits while the new one was read, and may be the same.
        if self.study and self.study.folder.resolve() == opened[0].folder.resolve():
            self.study.release()
        study = Study(opened[0].folder, claim=True)
        self.close()
        self.study, self._placed_mni_mm = study, None
        _, self.stored, self._stored_amplitude_uv, self.recording_problem = opened
        self._clean(cleaning_of(study))
        study.observers.append(self._on_edit)
        self._notices.clear()
        self.opened.emit()

    def _on_edit(self, edit: Edit) -> None:
        if edit.touches(Settings, Ica) and self.study and cleaning_of(self.study) != self.cleaning:
            self._clean(cleaning_of(self.study))
            self.cleaning_changed.emit()
        self.edited.emit(edit)

    def _clean(self, cleaning: Cleaning) -> None:
        self.cleaning, self._potentials = cleaning, None
        self.recording = cleaned(self.stored, cleaning) if self.stored else None
