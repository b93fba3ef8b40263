"""Starting the window from the command line."""

import os
import sys
from pathlib import Path

from eegview.core.errors import InputError
from eegview.core.files import file_errors_explained
from eegview.core.loading import collector_paused
from eegview.io.images.reading import is_image
from eegview.io.recordings import open_recording
from eegview.study.library import is_study_folder
from eegview.study.store import DATABASE
from eegview.study.study import Study


def has_display() -> bool:
    if sys.platform in ("win32", "darwin"):
        return True
    return any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY"))


def open_window(path: Path | None) -> int:
    with file_errors_explained():
        if path is not None and is_study_folder(path):
            Study(path)
        elif path is not None and path.name != DATABASE and not is_image(path):
            open_recording(path)
    if not has_display() and not os.environ.get("QT_QPA_PLATFORM"):
        raise InputError("There is no display for the window. See `eegview --help` for commands.")
    # Imported here, so that the other commands work where Qt's system libraries are missing.
    with collector_paused():
        from eegview.gui.application import run_application

    return run_application(path)
