"""Opening files, and the notices that an opened file calls for."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from eegview.gui.browser.correction_dialog import CorrectionDialog
from eegview.gui.choosing import with_file, with_folder
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.models.notices import Notice
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import Dialog, button, column, label, row
from eegview.io.recordings import RECORDING_PATTERNS
from eegview.report.wording import simulation_notice
from eegview.signals.quality import amplitude_warning
from eegview.study.library import library_folder, studies_of
from eegview.study.study import Study


class FileCommands(QObject):
    def __init__(self, bench: Workbench, window: QWidget) -> None:
        super().__init__(window)
        self._window, self._document, self._notices = window, bench.document, bench.notices
        self._document.opened.connect(self._on_opened)
        self._document.recording_offered.connect(self._ask_whose)
        self._runner = JobRunner("namesakes", bench)
        self._document.cleaning_changed.connect(self._check_amplitude)

    def open_recording(self) -> None:
        with_file(self._window, "Open a recording", RECORDING_PATTERNS, self._document.open)

    def open_study(self) -> None:
        title = "Open a study (a folder ending in .eegview)"
        with_folder(self._window, title, self._document.open, str(library_folder()))

    def locate_recording(self) -> None:
        title = "Locate the study's recording"
        with_file(self._window, title, RECORDING_PATTERNS, self._document.locate_recording)

    def correct_recording(self) -> None:
        if self._document.recording is not None:
            CorrectionDialog(self._document, self._window).open()

    def _ask_whose(self, path: Path) -> None:
        """A recording cannot be taken out of a study again."""
        assert self._document.study is not None
        question = f"Is {path.name} a recording of the patient of “{self._document.study.name}”?"
        dialog = Dialog("Whose recording?", self._window)
        answers = (
            button("Yes, add it to this study", lambda: self._document.attach(path)),
            button("No, open it by itself", lambda: self._document.open_alone(path)),
            button("Cancel", lambda: None),
        )
        for answer in answers:
            answer.clicked.connect(dialog.accept)
        dialog.setLayout(column(label(question, wrap=True), row(*answers), margin=12, spacing=12))
        dialog.open()

    def _mention_others(self, study: Study, folders: list[Path]) -> None:
        """Marks that were made in another study would seem lost."""
        others = [folder for folder in folders if folder.resolve() != study.folder.resolve()]
        if others and study is self._document.study:
            text = f"This recording is also in the study “{others[0].stem}”, with marks of its own."
            remedy = "Open that", partial(self._document.open, others[0])
            self._notices.set("other study", Notice(text, "info", remedy))

    def _on_opened(self) -> None:
        study, recording = self._document.study, self._document.recording
        if study and (text := simulation_notice(study.settings)):
            self._notices.set("simulated", Notice(text, "info", can_dismiss=False))
        if study and (link := study.link):
            deliver = partial(self._mention_others, study)
            self._runner.replace(Job("Looking", lambda _: studies_of(link.fingerprint), deliver))
        if study and study.read_only_cause:
            again = "Try again", partial(self._document.open, study.folder)
            self._notices.set("read-only", Notice(study.read_only_cause, "warning", again, False))
        if problem := self._document.recording_problem:
            remedy = "Locate…", self.locate_recording
            self._notices.set("recording", Notice(problem, "error", remedy, can_dismiss=False))
        elif recording and recording.warnings:
            self._notices.set("recording", Notice(" ".join(recording.warnings)))
        self._check_amplitude()

    def _check_amplitude(self) -> None:
        recording = self._document.recording
        text = recording and amplitude_warning(recording, self._document.amplitude_uv)
        remedy = "Correct…", self.correct_recording
        self._notices.set("amplitude", Notice(text, action=remedy) if text else None)
