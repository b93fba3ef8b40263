"""Marks the real spikes in a window, runs two methods, and then is killed or closed mid-job."""

import os
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QTimer

from eegview.gui.application import prepare_application
from eegview.gui.window import MainWindow
from tests.support.driving import (
    choose_methods,
    click,
    click_spike,
    open_file,
    run_methods,
    show,
    wait_until,
)


def main(ending, path, *times_s):
    application = prepare_application()
    window = show(MainWindow())
    open_file(window, Path(path))
    for time_s in times_s:
        click_spike(window, float(time_s), "F8-T4" if ending == "kill" else "F3-C3")
    choose_methods(window, "sloreta", "music")
    if ending == "kill":
        run_methods(window)
        os.kill(os.getpid(), signal.SIGKILL)
    click(window.solver.run_button)
    job = window.bench.solver.runner.active[0]
    wait_until(lambda: job.text == "Building the head model")
    QTimer.singleShot(0, window.close)
    return application.exec()


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
