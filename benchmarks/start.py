"""From the command to the window's first paint, beside an empty Qt window."""

import os
import subprocess
import sys
import tempfile

from timing import median_seconds, show

END_AT_FIRST_PAINT = """
import os
from PySide6.QtWidgets import QApplication, QMainWindow
QMainWindow.paintEvent = lambda *_: os._exit(0)
"""
OURS = "from eegview.cli.main import main; main([])"
EMPTY = "qt = QApplication([]); window = type('W', (QMainWindow,), {})(); window.show(); qt.exec()"


def seconds(code):
    command = sys.executable, "-c", END_AT_FIRST_PAINT + code
    return median_seconds(lambda: subprocess.run(command, check=True, timeout=30))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["EEGVIEW_STUDIES"] = scratch
        show(
            "The window appears",
            f"{seconds(OURS):.2f} s, an empty one {seconds(EMPTY):.2f} s",
            "2 s",
        )
