"""A simulated patient with a known focus, already localized."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Progress
from eegview.evaluation.simulated_eeg import CAP_64, heartbeat, simulate_spikes
from eegview.io.edf_writer import write_edf
from eegview.io.template import template_head
from eegview.study.library import SUFFIX, library_folder
from eegview.study.linking import relink
from eegview.study.pipeline import Case, localize_into
from eegview.study.store import is_study
from eegview.study.study import Study, new_study

_RECORDING = "simulated.edf"
_NEAR_MM = (-56.0, -14.0, -20.0)
_SPIKE_TIMES_S = (2.4, 6.9, 13.2, 19.6, 24.1, 31.7, 38.3, 44.0, 49.5, 56.2)
_RATE_HZ = 256
_DURATION_S = 60
_METHODS = ("consensus", "sloreta", "music", "lcmv")


def demo_study(folder: Path | None = None, progress: Progress = SILENT) -> Study:
    """An earlier demo at the same place is opened as it was left."""
    folder = folder or library_folder() / f"Simulated patient{SUFFIX}"
    if not is_study(folder):
        with new_study(folder) as study:
            _simulate_into(study, progress)
        relink(Study(folder), folder / _RECORDING)
    study = Study(folder)
    if study.settings.simulated_focus_mm is None:
        raise InputError(f"{folder} is a patient's study, not a demo. Choose another name.")
    return study


def _simulate_into(study: Study, progress: Progress) -> None:
    progress.report(0, "Simulating a patient")
    times_s = np.arange(_DURATION_S * _RATE_HZ) / _RATE_HZ
    eeg = simulate_spikes(
        template_head(),
        CAP_64,
        _NEAR_MM,
        np.array(_SPIKE_TIMES_S),
        times_s,
        1,
        progress.part(0, 0.3),
    )
    path = study.folder / _RECORDING
    labels = [*(f"EEG {name}" for name in CAP_64), "ECG"]
    write_edf(path, labels, np.vstack([eeg.data_uv, heartbeat(times_s)]), _RATE_HZ, "Simulated")
    study.edit("Simulate", put=[replace(study.settings, simulated_focus_mm=eeg.focus_mm)])
    case = Case(path, {name: {} for name in _METHODS}, _SPIKE_TIMES_S)
    localize_into(study, case, progress.part(0.3, 1))
