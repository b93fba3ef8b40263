import sys
import threading
import time
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox

from eegview.core.log import log_path
from eegview.gui.faults import Faults
from eegview.inverse.registry import METHODS
from eegview.study.items import Mark
from tests.support.driving import click, press, run_methods, settle, tick, wait_until


@pytest.fixture
def swap_sloreta(monkeypatch):
    return lambda work: monkeypatch.setitem(
        METHODS, "sloreta", replace(METHODS["sloreta"], function=work)
    )


def test_the_window_works_during_a_job_and_cancel_stops_it(marked, swap_sloreta):
    stopped = threading.Event()

    def endless(problem, parameters, progress):
        try:
            while True:
                progress.report(0.5, "Thinking")
                time.sleep(0.005)
        finally:
            stopped.set()

    swap_sloreta(endless)
    click(marked.solver.run_button)
    (row,) = marked.solver.jobs.rows.values()
    wait_until(lambda: "Thinking" in row.status.text())
    press(marked, Qt.Key.Key_Home)
    assert marked.bench.page.start_s == 0
    click(row.button)
    wait_until(stopped.is_set)
    settle(marked)
    assert (marked.bench.document.study.results, marked.solver.jobs.rows) == ([], {})


def test_a_failed_job_shows_its_cause_and_the_next_one_runs(marked, swap_sloreta, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", Faults(marked.bench.notices, marked).handle)

    def broken(problem, parameters, progress):
        raise MemoryError("no room for " + "Surname")

    swap_sloreta(broken)
    tick(marked.solver.methods.boxes["music"])
    run_methods(marked)
    (row,) = marked.solver.jobs.rows.values()
    assert row.cause.isVisible()
    assert "no room for Surname" in row.cause.text()
    study = marked.bench.document.study
    assert [result.method for result in study.results] == ["music"]
    assert len(study.all(Mark)) == 3

    marked.solver.run()
    settle(marked)
    (box,) = marked.findChildren(QMessageBox)
    assert box.isVisible()
    assert str(log_path()) in box.text()
    assert "MemoryError" in log_path().read_text()
    assert "Surname" not in log_path().read_text()


def test_the_form_and_the_time_cursor_reach_the_result(marked):
    click(marked.solver.methods.unfold)
    marked.solver.methods.fields["sloreta"]["snr"].setValue(7)
    marked.solver.moment.setCurrentText("Time cursor")
    marked.time_bar.slider.setValue(25)
    run_methods(marked)
    (result,) = marked.bench.document.study.results
    assert (result.parameters["snr"], result.time_s) == (7, 0.05)
