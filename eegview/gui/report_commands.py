"""The report and the exports."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QCheckBox, QDialogButtonBox, QPlainTextEdit, QWidget

from eegview.core.errors import count_of
from eegview.core.progress import Progress
from eegview.gui.choosing import with_folder, with_new_file
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.models.notices import Notice
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import Dialog, column, label
from eegview.report import wording
from eegview.study.marking import unused_name
from eegview.study.study import Study

_FILES = {"film": {".mp4": "Film"}, "filmstrip": {".png": "Picture"}}


class ReportCommands(QObject):
    def __init__(self, bench: Workbench, window: QWidget) -> None:
        super().__init__(window)
        self._bench, self._window = bench, window
        self.runner = JobRunner("report", bench)

    def ask_report(self) -> None:
        if study := self._bench.document.study:
            ReportDialog(self._bench, study, self, self._window).open()

    def write_report(self, path: Path, is_anonymous: bool = False) -> None:
        threshold = self._bench.viewing.look.threshold

        def work(study: Study, progress: Progress) -> tuple[list[Path], list[str]]:
            from eegview.report.writing import write_report

            return [path], write_report(study, path, is_anonymous, threshold, progress)

        self._start("Writing the report", work)

    def ask_export(self, kind: str, is_anonymous: bool = False) -> None:
        if self._bench.document.study is None:
            return
        then = partial(self.export, kind, is_anonymous=is_anonymous)
        if kind in _FILES:
            with_new_file(self._window, f"Save the {kind}", kind, _FILES[kind], then)
        else:
            with_folder(
                self._window,
                "Export into a new folder within",
                lambda path: then(_new_in(path, kind)),
            )

    def export(self, kind: str, path: Path, is_anonymous: bool = False) -> None:
        """What holds a single result takes the selected one, as it is shown."""
        look = self._bench.viewing.look
        result = self._bench.selection.result if kind in ("dicom", *_FILES) else None

        def work(study: Study, progress: Progress) -> tuple[list[Path], list[str]]:
            from eegview.report.exports import Export, export

            mode = "fixed" if look.mode == "fixed" else "frame"
            job = Export(study, path, result, look.threshold, mode, is_anonymous)  # type: ignore[arg-type]
            return export(job, kind, progress)

        self._start("Exporting", work)

    def _start(
        self, title: str, write: Callable[[Study, Progress], tuple[list[Path], list[str]]]
    ) -> None:
        if (study := self._bench.document.study) is None:
            return

        def deliver(written: tuple[list[Path], list[str]]) -> None:
            files, warnings = written
            place = files[0] if len(files) == 1 else files[0].parent
            what = str(place) if len(files) == 1 else f"{count_of(len(files), 'file')} to {place}"
            show = "Open", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(place))
            notice = Notice(" ".join([f"Wrote {what}.", *warnings]), "info", show)
            self._bench.notices.set("export", notice)

        def work(progress: Progress) -> tuple[list[Path], list[str]]:
            return write(Study(study.folder), progress)  # its own copy, as the user goes on editing

        self.runner.submit(Job(title, work, deliver, self._bench.notices.error))


class ReportDialog(Dialog):
    """What is typed here is kept however the dialog is closed."""

    def __init__(
        self, bench: Workbench, study: Study, commands: ReportCommands, parent: QWidget
    ) -> None:
        super().__init__("Report", parent)
        self._bench = bench
        self.description = QPlainTextEdit(study.notes.description)
        self.conclusion = QPlainTextEdit(study.notes.conclusion)
        self.anonymous = QCheckBox("Without identifiers")
        self.anonymous.setToolTip(wording.plain_tip(wording.REMOVED_FROM_REPORT))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.write = buttons.addButton("Write the report…", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        for text in (self.description, self.conclusion):
            text.setTabChangesFocus(True)
        hint = (
            "The report compares the results that are ticked on the left, at the present threshold."
        )
        parts = label("Case description"), self.description, label("Conclusion"), self.conclusion
        self.setLayout(column(*parts, self.anonymous, label(hint, "hint"), buttons, margin=12))

        def finish(is_accepted: int) -> None:
            is_anonymous = self.anonymous.isChecked()
            if self._keep() and is_accepted:
                stem = "report" if is_anonymous else f"{study.name}-report"
                then = partial(commands.write_report, is_anonymous=is_anonymous)
                with_new_file(
                    parent, "Write the report", stem, {".pdf": "PDF", ".html": "HTML"}, then
                )

        self.finished.connect(finish)

    def _keep(self) -> bool:
        typed = {
            "description": self.description.toPlainText(),
            "conclusion": self.conclusion.toPlainText(),
        }
        return self._bench.document.change(
            lambda study: study.edit("Notes", put=[replace(study.notes, **typed)])
        )


def _new_in(folder: Path, kind: str) -> Path:
    return folder / unused_name(f"eegview-{kind}", {path.name for path in folder.iterdir()})
