"""The longest time for which the window does not answer while each method runs."""

import os
import tempfile
import time

import numpy as np
from PySide6.QtCore import QTimer
from timing import show

from eegview.gui.application import prepare_application
from eegview.gui.window import MainWindow
from eegview.inverse.registry import METHODS
from tests.support import driving


def main():
    prepare_application()
    window, ticks = driving.show(MainWindow()), []
    window.bench.document.open_demo()
    driving.settle(window)
    runner, timer = window.bench.solver.runner, QTimer(interval=5)
    timer.timeout.connect(lambda: runner.active and ticks.append(time.perf_counter()))
    timer.start()
    for name in METHODS:
        driving.choose_methods(window, name)
        ticks[:] = [time.perf_counter()]
        driving.run_methods(window)
        longest_ms = 1000 * np.diff(ticks).max(initial=0)
        show(name, f"{longest_ms:.0f} ms, in {ticks[-1] - ticks[0]:.1f} s", "100 ms")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["EEGVIEW_STUDIES"] = scratch
        main()
