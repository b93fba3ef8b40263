"""Opening and paging, beside mne-qt-browser. Needs a display and the `bench` extra."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import edfio
import numpy as np
from timing import median_seconds, show, show_ratio

from eegview.io.layouts import standard_positions_mm
from tests.support.recordings import TEN_TWENTY

SIZE = (1600, 900)


def long_edf(path, channels, rate_hz, minutes):
    """A minute of noise, repeated."""
    names = list(dict.fromkeys([*TEN_TWENTY, *standard_positions_mm()]))[:channels]
    rng = np.random.default_rng(0)
    signals = [
        edfio.EdfSignal(
            rng.normal(0, 15, 60 * rate_hz), rate_hz, label=name, physical_dimension="uV"
        )
        for name in names
    ]
    edfio.Edf(signals).write(path)
    stored, size = path.read_bytes(), 256 * (channels + 1)
    with path.open("wb") as file:
        file.write(stored[:236] + f"{60 * minutes:<8}".encode() + stored[244:size])
        for _ in range(minutes):
            file.write(stored[size:])
    return path


def ours(path, rows):
    from eegview.gui.application import preload, prepare_application
    from eegview.gui.window import MainWindow
    from tests.support import driving

    application = prepare_application()
    window = driving.show(MainWindow(), SIZE)
    preload(window)
    driving.settle(window)
    page = window.bench.page
    page.most_rows, idle_kb = rows, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    started = time.perf_counter()
    window.bench.document.open(path)
    driving.wait_until(lambda: page.stretches)
    application.processEvents()
    open_s = time.perf_counter() - started
    driving.settle(window)
    page.set_montage("As recorded")
    turn_s = median_seconds(lambda: (page.turn(1), application.processEvents()), 21)
    print(open_s, turn_s, (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - idle_kb) / 1024)
    window.close()


def theirs(path, rows):
    import mne
    import mne_qt_browser  # noqa: F401
    from PySide6.QtWidgets import QApplication

    application = QApplication([])
    mne.set_log_level("error")
    mne.viz.set_browser_backend("qt")
    started = time.perf_counter()
    figure = mne.io.read_raw_edf(path).plot(
        duration=10, n_channels=rows, highpass=1, lowpass=70, precompute=False, splash=False
    )
    application.processEvents()
    open_s = time.perf_counter() - started
    figure.resize(*SIZE)
    turn_s = median_seconds(lambda: (figure.hscroll("+full"), application.processEvents()), 21)
    print(open_s, turn_s, 0, flush=True)
    figure.close()


def measure(which, path, rows):
    """Each in a process of its own, with its imports done before the clock starts."""
    words = [sys.executable, __file__, which, str(path), str(rows)]
    printed = subprocess.run(words, capture_output=True, text=True, check=True).stdout
    return [float(word) for word in printed.splitlines()[-1].split()]


def main(folder):
    from eegview.study.items import Group, Mark
    from eegview.study.library import study_for

    for channels, rate_hz, minutes, rows, guide in (
        (32, 256, 60, 36, "33 ms"),
        (256, 1000, 10, 36, "100 ms"),
        (256, 1000, 10, 256, ""),
    ):
        path = long_edf(folder / f"{channels}.edf", channels, rate_hz, minutes)
        case = f"{channels} channels at {rate_hz} Hz, {min(rows, channels)} shown"
        own, peer = measure("ours", path, rows), measure("theirs", path, min(rows, channels))
        show_ratio(f"Open, {case}", own[0], "mne-qt-browser", peer[0], "2×")
        show_ratio(f"Page, {case}", own[1], "mne-qt-browser", peer[1], f"2× {guide}")
    path, group = long_edf(folder / "day.edf", 32, 256, 24 * 60), Group("spikes")
    marks = [Mark(group.id, 5 + 8.6 * index) for index in range(10_000)]
    study_for(path).edit("Mark", put=[group, *marks])
    open_s, turn_s, megabytes = measure("ours", path, 36)
    measured = f"{open_s:.2f} s, {1000 * turn_s:.0f} ms, {megabytes:.0f} MB"
    show("24 hours, 10,000 marks: open, page, memory above idle", measured, "2 s, 500 MB")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        {"ours": ours, "theirs": theirs}[sys.argv[1]](Path(sys.argv[2]), int(sys.argv[3]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            os.environ["EEGVIEW_STUDIES"] = scratch
            main(Path(scratch))
