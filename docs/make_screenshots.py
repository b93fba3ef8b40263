"""Regenerates the manual's screenshots from the simulated patient: `make screenshots`."""

import os
import tempfile
from pathlib import Path

from eegview.gui.application import prepare_application
from eegview.gui.window import MainWindow
from tests.support.driving import pixels, settle, show

IMAGES = Path(__file__).parent / "images"


def save(window, name):
    settle(window)
    pixels(window)
    window.screen().grabWindow(window.winId()).save(str(IMAGES / f"{name}.png"))


def main():
    prepare_application()
    window = show(MainWindow(), (1500, 900))
    window.statusBar().hide()  # it shows a local path
    window.bench.document.open_demo()
    save(window, "demo")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as library:
        os.environ["EEGVIEW_STUDIES"] = library
        main()
