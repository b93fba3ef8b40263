import json
import os
import shutil
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

from eegview.anatomy.volume import Volume
from eegview.core.progress import SILENT
from eegview.io.cohorts import read_cohort
from eegview.io.images.nifti import write_nifti
from eegview.study.workers import Failure, run_tasks
from tests.support.commands import refusal, run_json, warned
from tests.support.recordings import SPIKY_FOCUS_MM

SIMULATE = "simulate", "--trials", 4, "--seed", 3, "--method", "sloreta,mne"


@pytest.fixture
def cohort(tmp_path, spiky):
    for name, sign in (("hit", 1), ("miss", -1)):
        affine = np.diag([2.0, 2, 2, 1])
        affine[:3, 3] = np.multiply(SPIKY_FOCUS_MM, (sign, 1, 1)) - 16
        write_nifti(Volume(np.ones((17, 17, 17), np.uint8), affine), tmp_path / f"{name}.nii")
    (tmp_path / "m.csv").write_text("time_s,label\n3,a\n14.5,a\n26.25,a\n")
    rows = [f"One;{spiky};;m.csv;hit.nii", "Lost;gone.edf;;;", f"Two;{spiky};n/a;m.csv;miss.nii"]
    table = "\r\n".join(["Our cases", "Case;Recording;MRI;Marks;VOI", *rows])
    (tmp_path / "cases.csv").write_text(table, encoding="utf-16")
    return "batch", tmp_path / "cases.csv", "--method", "sloreta"


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers, on loopback."""
    command, quiet = [sys.executable, "-m", "dask"], {"stderr": subprocess.DEVNULL}
    place = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    place += "--scheduler-file", tmp_path / "s.json"
    processes = [subprocess.Popen([*command, "scheduler", "--port", "0", *place], **quiet)]
    alone = "--no-nanny", "--nthreads", "1", "--local-directory", tmp_path
    processes += [subprocess.Popen([*command, "worker", *alone, *place], **quiet) for _ in range(2)]
    wait_for(lambda: (tmp_path / "s.json").exists() and (tmp_path / "s.json").stat().st_size)
    yield json.loads((tmp_path / "s.json").read_text())["address"], processes[1:]
    for process in processes:
        process.kill()
        process.wait()


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_cluster_that_loses_a_worker_gives_the_local_results(cohort, cluster, tmp_path):
    local = run_json(*cohort, "--out", tmp_path / "local")
    assert [case["status"] for case in local["cases"]] == ["done", "failed", "done"]
    assert local["success"]["sloreta"] | {"brodmann_hit": 0} == {
        "cases": 2, "within_5_mm": 0.5, "within_15_mm": 0.5, "brodmann_hit": 0
    }  # fmt: skip
    assert warned(local, "gone.edf")
    assert "50% of 2" in (tmp_path / "local" / "summary.csv").read_text(encoding="utf-8-sig")
    (tmp_path / "local" / "Two.pdf").unlink()
    again = run_json(*cohort, "--out", tmp_path / "local")
    assert [case["status"] for case in again["cases"]] == ["kept", "failed", "done"]

    def kill_midway():
        wait_for(lambda: len(list((tmp_path / "far").glob("*.eegview"))) == 2)
        workers[0].kill()

    address, workers = cluster
    killer = threading.Thread(target=kill_midway)
    killer.start()
    remote = run_json(*cohort, "--out", tmp_path / "far", "--scheduler", address)
    killer.join()
    assert (workers[0].wait(), remote) == (-9, local)

    simulated = run_json(*SIMULATE, "--out", tmp_path / "plots")
    assert run_json(*SIMULATE, "--scheduler", address) == simulated
    medians = simulated["medians"]
    assert medians["sloreta"]["peak_error_mm"] < 8 < medians["mne"]["sd_mm"]
    assert {path.suffix for path in (tmp_path / "plots").iterdir()} == {".csv", ".png"}


def test_a_process_that_dies_costs_only_its_own_task():
    outcomes = dict(run_tasks(os._exit, [1, 1, 1], None, SILENT, ""))
    assert [type(outcomes[index]) for index in range(3)] == [Failure] * 3


def test_a_bids_folder_pairs_each_recording_with_its_own_files(tmp_path, spiky):
    for name in (
        *(
            "sub-1/ses-a/eeg/sub-1_ses-a_task-r_events.tsv",
            "sub-1/ses-a/anat/sub-1_ses-a_T1w.nii.gz",
        ),
        *("sub-1/ses-a/eeg/sub-1_ses-a_task-r_eeg.edf", "sub-2/eeg/sub-2_task-r_eeg.edf"),
    ):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(spiky, tmp_path / name)
    first, second = read_cohort(tmp_path)[0]
    assert (first.mri.name, first.marks.name) == (
        "sub-1_ses-a_T1w.nii.gz",
        "sub-1_ses-a_task-r_events.tsv",
    )
    assert (second.name, second.mri, second.marks) == ("sub-2_task-r", None, None)


def test_names_of_cases_are_distinct_and_stay_in_the_folder(tmp_path):
    (tmp_path / "t.csv").write_text("case,recording\n../a,x.edf\nA,y.edf\na,z.edf\n")
    assert [entry.name for entry in read_cohort(tmp_path / "t.csv")[0]] == ["a", "A-2", "a-3"]


@pytest.mark.parametrize(
    ("words", "cause"), [(("--patches", 9), "patches"), (("--method", "raw-lcmv"), "recording")]
)
def test_impossible_simulations_are_refused(words, cause):
    assert cause in refusal("simulate", *words)
