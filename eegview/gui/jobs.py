"""Work in background threads. Listeners are always called in the window's thread."""

import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, Literal

from PySide6.QtCore import QObject, Qt, Signal

from eegview.core.errors import InputError
from eegview.core.progress import Cancelled, Progress

State = Literal["waiting", "running", "done", "cancelled", "failed"]


@dataclass(eq=False)
class Job:
    title: str
    work: Callable[[Progress], Any]
    deliver: Callable[[Any], None]
    fail: Callable[[str], None] | None = None
    state: State = "waiting"
    share: float = 0.0
    text: str = "Waiting"
    stop: threading.Event = field(default_factory=threading.Event)

    @property
    def is_active(self) -> bool:
        return self.state in ("waiting", "running")


class JobRunner(QObject):
    """Runs jobs one after another."""

    changed = Signal(object)
    _advanced = Signal(object, float, str)
    _ended = Signal(object, object, object)

    def __init__(self, name: str, parent: QObject) -> None:
        super().__init__(parent)
        self.active: list[Job] = []
        self._pool = ThreadPoolExecutor(1, thread_name_prefix=f"eegview-{name}")
        self._closed = False
        self._advanced.connect(self._on_advanced, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._on_ended, Qt.ConnectionType.QueuedConnection)

    def submit(self, job: Job) -> Job:
        if not self._closed:
            self.active.append(job)
            self._pool.submit(self._run, job)
            self.changed.emit(job)
        return job

    def replace(self, job: Job) -> Job:
        """The latest request wins."""
        self.cancel_all()
        return self.submit(job)

    def cancel(self, job: Job) -> None:
        """Nothing is delivered after this, even if the work is already over."""
        if job.is_active:
            job.stop.set()
            self._finish(job, "cancelled", "Cancelled")

    def cancel_all(self) -> None:
        for job in list(self.active):
            self.cancel(job)

    def shut_down(self) -> None:
        self._closed = True
        self.cancel_all()
        self._pool.shutdown(cancel_futures=True)

    def _run(self, job: Job) -> None:
        def listen(share: float, text: str) -> None:
            if job.stop.is_set():
                raise Cancelled
            if text != job.text or abs(share - job.share) >= 0.01:
                self._advanced.emit(job, share, text)

        try:
            listen(0.0, job.title)
            self._ended.emit(job, job.work(Progress(listen)), None)
        except Cancelled:
            pass
        except Exception as error:
            self._ended.emit(job, None, error)

    def _on_advanced(self, job: Job, share: float, text: str) -> None:
        if job.is_active:
            job.state, job.share, job.text = "running", share, text
            self.changed.emit(job)

    def _on_ended(self, job: Job, value: object, error: Exception | None) -> None:
        if not job.is_active:
            return
        self.active.remove(job)
        job.state = "done"
        if error is None:
            try:
                job.deliver(value)
            except Exception as raised:
                error = raised
        cause = None if error is None else cause_of(error)
        self._finish(job, "done" if cause is None else "failed", cause or "Done")
        if cause is not None and job.fail is not None:
            job.fail(cause)
        if error is not None and not isinstance(error, InputError):
            sys.excepthook(type(error), error, error.__traceback__)

    def _finish(self, job: Job, state: State, text: str) -> None:
        job.state, job.text = state, text
        if job in self.active:
            self.active.remove(job)
        self.changed.emit(job)


def cause_of(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    return f"Unexpected error ({type(error).__name__}): {error}. The study is unharmed."
