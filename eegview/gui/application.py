"""Starting Qt and the main window."""

import importlib
import signal
import sys
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, QTimer
from PySide6.QtWidgets import QApplication

from eegview.gui.faults import Faults
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.window import MainWindow

_FIRST_PAINT_MS = 100
_PREFERRED_SIZE = QSize(1600, 980)


def prepare_application() -> QApplication:
    existing = QApplication.instance()
    application = existing if isinstance(existing, QApplication) else QApplication(["eegview"])
    application.setDesktopFileName("eegview")
    # A paint takes the GIL hundreds of times; at the default 5 ms a busy worker would freeze it.
    sys.setswitchinterval(0.0002)
    return application


def preload(window: MainWindow) -> None:
    """While the user looks for a file, import what would have delayed the window."""

    def work(_: object) -> None:
        for name in ("scipy.signal", "nibabel", "numba"):
            importlib.import_module(name)

    JobRunner("preload", window.bench).submit(Job("Loading", work, lambda _: None))


def run_application(path: Path | None) -> int:
    application = prepare_application()
    window = MainWindow()
    sys.excepthook = Faults(window.bench.notices, window).handle
    # Every edit is already on disk, so Ctrl+C may simply end the process.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if not window.preferences.restore_geometry(window):
        window.resize(application.primaryScreen().availableSize().boundedTo(_PREFERRED_SIZE))
    window.show()
    QTimer.singleShot(_FIRST_PAINT_MS, partial(preload, window))
    if path is not None:
        window.bench.document.open(path)
    return application.exec()
