"""Regenerates the manual's screenshots from the simulated patient: `make screenshots`."""

import os
import tempfile
from pathlib import Path

from PySide6.QtCore import Qt

from eegview.gui.application import prepare_application
from eegview.gui.window import MainWindow
from tests.support.driving import drag, pixels, press, push, settle, show

IMAGES = Path(__file__).parent / "images"


def save(window, name):
    settle(window)
    pixels(window)
    window.screen().grabWindow(window.winId()).save(str(IMAGES / f"{name}.png"))


def main():
    prepare_application()
    window = show(MainWindow(), (1366, 768))
    window.statusBar().hide()  # it shows a local path
    window.bench.document.open_demo()
    save(window, "demo")
    press(window, Qt.Key.Key_T)
    save(window, "review")
    press(window, Qt.Key.Key_B)
    settle(window)
    axial, peak_mm = window.anatomy.slices[0], window.bench.selection.result.finding.peak_mm
    drag(axial, *(axial.to_pixel(peak_mm[0], peak_mm[1] + mm).toPoint() for mm in (-8, 14)))
    settle(window)
    push(window.planning, "Add margin")
    save(window, "anatomy")
    window.bench.viewing.set(surface="inflated", threshold=0.5)
    window.use_theme("dark")
    press(window, Qt.Key.Key_3, Qt.KeyboardModifier.ControlModifier)
    save(window, "compare")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as library:
        os.environ["EEGVIEW_STUDIES"] = library
        main()
