"""Starting Qt and the main window."""

import signal
import sys
from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QApplication

from eegview.gui.faults import Faults
from eegview.gui.window import MainWindow

_PREFERRED_SIZE = QSize(1600, 980)


def prepare_application() -> QApplication:
    existing = QApplication.instance()
    application = existing if isinstance(existing, QApplication) else QApplication(["eegview"])
    application.setDesktopFileName("eegview")
    # A paint takes the GIL hundreds of times; at the default 5 ms a busy worker would freeze it.
    sys.setswitchinterval(0.0002)
    return application


def run_application(path: Path | None) -> int:
    application = prepare_application()
    window = MainWindow()
    sys.excepthook = Faults(window.bench.notices, window).handle
    # Every edit is already on disk, so Ctrl+C may simply end the process.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if not window.preferences.restore_geometry(window):
        window.resize(application.primaryScreen().availableSize().boundedTo(_PREFERRED_SIZE))
    window.show()
    if path is not None:
        window.bench.document.open(path)
    return application.exec()
