"""Time and memory at ten times the usual length, marks and sources."""

import os
import tempfile
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import sparse
from timing import median_seconds, show

from eegview.anatomy.sources import SourceSpace
from eegview.evaluation.simulator import Protocol
from eegview.inverse.registry import METHODS
from eegview.io.recordings import open_recording
from eegview.signals.potentials import electrode_potentials
from eegview.signals.spikes.detector import detect_spikes
from eegview.study.items import Mark
from eegview.study.library import study_for
from eegview.study.marking import add_mark
from eegview.study.pipeline import Case, localize_case
from eegview.study.study import Study
from tests.support.recordings import save_edf, spiky_data
from tests.support.simulation import simulator


def cost(work):
    seconds = median_seconds(work)
    tracemalloc.start()
    work()
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return seconds, megabytes


def jobs(folder, scale):
    path = save_edf(folder / f"{scale}.edf", np.tile(spiky_data(), 20 * scale))
    recording, study = open_recording(path), study_for(path)
    group_id = add_mark(study, None, 3.0).group_id
    study.edit("Marks", put=[Mark(group_id, 0.5 * n) for n in range(1000 * scale)])
    case = Case(path, {"sloreta": {}}, [3 + 30.0 * n for n in range(20 * scale)])
    usual = simulator().problem(simulator().trial(Protocol(), 0), "grid")
    count = len(usual.sources.sizes) * scale
    positions_mm = np.tile(usual.sources.positions_mm, (scale, 1))
    sources = SourceSpace(positions_mm, np.ones(count), sparse.csr_array((count, count)))
    many, rng = (
        replace(usual, gain=np.tile(usual.gain, (1, scale, 1)), sources=sources),
        np.random.default_rng(0),
    )
    return {
        "Open 10 minutes, and read a page": lambda: open_recording(path).read(300, 310, range(19)),
        "Detect in 10 minutes": lambda: detect_spikes(
            recording, electrode_potentials(recording, ()), ()
        ),
        "Open a study of 1,000 marks": lambda: Study(study.folder),
        "Add a mark to them": lambda: add_mark(study, group_id, 0.25 + 0.5 * rng.integers(1000)),
        "Localize 20 spikes": lambda: localize_case(case, folder / f"{scale}-{rng.random()}"),
        "sLORETA on the grid": lambda: METHODS["sloreta"].solve(many, {"snr": 3 + rng.random()}),
    }


def main(folder):
    usual, tenfold = jobs(folder, 1), jobs(folder, 10)
    for title, work in usual.items():
        work()
        (seconds, megabytes), (more_s, more_mb) = cost(work), cost(tenfold[title])
        show(
            title,
            f"{seconds:.3f} → {more_s:.3f} s, {megabytes:.1f} → {more_mb:.1f} MB",
            "at most tenfold",
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["EEGVIEW_STUDIES"] = scratch
        main(Path(scratch))
