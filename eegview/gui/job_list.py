"""Running jobs with their progress and Cancel, and failed ones with their cause."""

from PySide6.QtWidgets import QProgressBar, QWidget

from eegview.gui.jobs import Job, JobRunner
from eegview.gui.widgets import button, column, label, row


class JobList(QWidget):
    def __init__(self, *runners: JobRunner) -> None:
        super().__init__()
        self.rows: dict[Job, JobRow] = {}
        self._layout = column()
        self.setLayout(self._layout)
        for runner in runners:
            runner.changed.connect(lambda job, runner=runner: self._show_job(runner, job))

    def _show_job(self, runner: JobRunner, job: Job) -> None:
        if job.state == "waiting":
            for old in [old for old in self.rows if not old.is_active]:
                self._remove(old)
            self.rows[job] = JobRow(job)
            self.rows[job].button.clicked.connect(lambda: self._cancel_or_dismiss(runner, job))
            self._layout.addWidget(self.rows[job])
        # A job with a listener for failure has its cause shown elsewhere.
        if job.is_active or (job.state == "failed" and job.fail is None):
            self.rows[job].refresh()
        else:
            self._remove(job)

    def _cancel_or_dismiss(self, runner: JobRunner, job: Job) -> None:
        runner.cancel(job)
        self._remove(job)

    def _remove(self, job: Job) -> None:
        if widget := self.rows.pop(job, None):
            widget.hide()
            widget.deleteLater()


class JobRow(QWidget):
    def __init__(self, job: Job) -> None:
        super().__init__()
        self._job = job
        self.status = label(wrap=True)
        self.cause = label(role="error", wrap=True)
        self.button = button("Cancel", lambda: None, icon="cross")
        self._bar = QProgressBar(textVisible=False, maximum=100)
        self._bar.setFixedHeight(6)
        top = row(self.status, self.button)
        top.setStretch(0, 1)
        self.setLayout(column(top, self._bar, self.cause, spacing=2))

    def refresh(self) -> None:
        job = self._job
        step = job.text if job.is_active else "failed"
        self.status.setText(job.title if step == job.title else f"{job.title}: {step}")
        self._bar.setValue(round(100 * job.share))
        self._bar.setVisible(job.is_active)
        self.cause.setText("" if job.is_active else job.text)
        self.cause.setVisible(not job.is_active)
        self.button.setText("Cancel" if job.is_active else "Dismiss")
