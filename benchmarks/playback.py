"""Playing the spread in the window, at 1920×1080. Needs a display."""

import itertools
import os
import tempfile

from timing import median_seconds, show

from eegview.gui.application import prepare_application
from eegview.gui.window import MainWindow
from eegview.study.viewed import compare
from tests.support import driving


def main():
    application = prepare_application()
    window = driving.show(MainWindow(), (1920, 1080))
    window.bench.document.open_demo()
    driving.settle(window)
    study, steps = window.bench.document.study, itertools.cycle(range(-20, 30))

    def frame():
        window.bench.selection.set_latency(next(steps) / 500)
        for _ in range(2):
            application.processEvents()

    for title, workspace, count in (
        ("Three slices and the cortex", 1, 1),
        ("One column", 2, 1),
        ("Four", 2, 4),
    ):
        compare(study, study.results[:count])
        window.workspaces.setCurrentIndex(workspace)
        driving.settle(window)
        show(title, f"{1 / median_seconds(frame, 40):.0f} frames a second", "15 for one view")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["EEGVIEW_STUDIES"] = scratch
        main()
