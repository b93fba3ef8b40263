import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from eegview.study.items import Mark
from eegview.study.library import study_for
from tests.support.commands import run_json
from tests.support.driving import heat, open_file
from tests.support.shared import REAL_SPIKE_TIMES_S, REAL_SPIKES, shared_file


def session(*arguments, **variables):
    return subprocess.run(
        [sys.executable, "-m", "tests.support.killed_session", *map(str, arguments)],
        cwd=Path(__file__).resolve().parents[2],
        env={**os.environ, **variables},
        capture_output=True,
        text=True,
        timeout=240,
    )


def test_three_clicks_and_run_survive_a_kill_and_agree_with_the_command_line(window, tmp_path):
    path = shared_file(REAL_SPIKES)
    ended = session("kill", path, *REAL_SPIKE_TIMES_S)
    assert ended.returncode == -signal.SIGKILL, ended.stderr

    open_file(window, path)
    study = window.bench.document.study
    times_s = sorted(mark.time_s for mark in study.all(Mark))
    np.testing.assert_allclose(times_s, REAL_SPIKE_TIMES_S, atol=0.025)
    assert window.solver.findings.headline.text() == "Right temporal"
    assert "template head" in window.solver.findings.warnings.text()
    window.workspaces.setCurrentIndex(0)
    for view in window.anatomy.slices[:2]:
        columns = np.nonzero(heat(view))[1]
        assert len(columns) > 100
        assert columns.min() > view.width() / 2
    assert heat(window.anatomy.cortex).sum() > 100

    at = ",".join(map(str, REAL_SPIKE_TIMES_S))
    printed = run_json(
        "localize", path, "--at", at, "--method", "sloreta,music", "--out", tmp_path / "s"
    )
    for ours, theirs in zip(study.results, printed["results"], strict=True):
        assert ours.finding.peak_mm == pytest.approx(theirs["peak_mm"], abs=0.01)
        assert (ours.time_s, ours.finding.region) == (theirs["time_s"], theirs["region"])


def test_closing_during_a_job_exits_cleanly(qapp, spiky, tmp_path):
    ended = session("close", spiky, 3.0, EEGVIEW_CACHE=str(tmp_path / "cold"))
    assert ended.returncode == 0
    assert "Traceback" not in ended.stderr
    study = study_for(spiky)
    assert (len(study.all(Mark)), study.results) == (1, [])
