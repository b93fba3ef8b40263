"""Starting Qt and the main window."""

import signal
import sys
from pathlib import Path

from PySide6.QtWidgets import QApplication

from eegview.gui.jobs import cause_of
from eegview.gui.theme import apply_theme
from eegview.gui.window import MainWindow

_PREFERRED_SIZE = (1600, 980)


def prepare_application() -> QApplication:
    existing = QApplication.instance()
    application = existing if isinstance(existing, QApplication) else QApplication(["eegview"])
    apply_theme(application)
    # A paint takes the GIL hundreds of times; at the default 5 ms a busy worker would freeze it.
    sys.setswitchinterval(0.0002)
    return application


def run_application(path: Path | None) -> int:
    application = prepare_application()
    window = MainWindow()
    sys.excepthook = lambda _, error, __: window.bench.notices.error(cause_of(error))
    # Every edit is already on disk, so Ctrl+C may simply end the process.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    room = application.primaryScreen().availableGeometry()
    window.resize(min(_PREFERRED_SIZE[0], room.width()), min(_PREFERRED_SIZE[1], room.height()))
    window.show()
    if path is not None:
        window.bench.document.open(path)
    return application.exec()
