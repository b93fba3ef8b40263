"""Monte-Carlo trials of several methods, on the template or on a study's head and electrodes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Progress
from eegview.evaluation.sensor_sets import cap, helmet
from eegview.evaluation.simulator import Protocol, Simulator
from eegview.evaluation.trial_metrics import Scores, score
from eegview.inverse.method import Method
from eegview.inverse.parameters import Value
from eegview.inverse.registry import FAMILIES, method_named
from eegview.io.template import template_head
from eegview.study.linking import open_linked_recording
from eegview.study.placement import geometry_of
from eegview.study.scans import usable_head_id
from eegview.study.study import Study
from eegview.study.workers import Failure, run_tasks

_FEWEST_SENSORS = 8
_MOST_TRIALS = 1_000_000
_SOLVED_ALONE = ("Sparse", "Reweighted")
_LIMITS = {"patches": (1, 5), "area_cm2": (0.5, 60), "snr_db": (-10, 60), "spikes": (1, 100)}


@dataclass(frozen=True)
class Experiment:
    methods: Mapping[str, Mapping[str, Value]]
    trials: int = 20
    seed: int = 0
    protocol: Protocol = field(default_factory=Protocol)
    sensors: int | str = 64
    """A number of electrodes, or "meg"."""
    study: Path | None = None
    """Whose head and electrodes then serve."""


def run_experiment(
    experiment: Experiment, scheduler: str | None = None, progress: Progress = SILENT
) -> tuple[dict[str, list[Scores | None]], list[str]]:
    """Each method's trials, and warnings."""
    _check(experiment)
    trials: dict[str, list[Scores | None]] = {
        name: [None] * experiment.trials for name in experiment.methods
    }
    experiment = replace(experiment, study=experiment.study and experiment.study.resolve())
    work, numbers = partial(run_trial, experiment), range(experiment.trials)
    for number, outcome in run_tasks(work, numbers, scheduler, progress, "Trials"):
        if isinstance(outcome, Failure):
            raise InputError(f"Trial {number + 1} failed. {outcome.cause}")
        for name, scores in outcome.items():
            trials[name][number] = scores
    warnings = [
        f"{name} found no source in {own.count(None)} trials, which its medians leave out."
        for name, own in trials.items()
        if None in own
    ]
    if experiment.protocol.truth == "same":
        warnings.append("The inverted head is the true one, so these errors are too optimistic.")
    return trials, [
        *warnings,
        "DLE is small even for noise. Judge methods by peak error, side and SD.",
    ]


def run_trial(experiment: Experiment, number: int) -> dict[str, Scores | None]:
    geometry = None
    if experiment.study:
        study = Study(experiment.study)
        geometry = repr((geometry_of(study, usable_head_id(study)), study.settings))
    simulator = _simulator(experiment.sensors, experiment.seed, experiment.study, geometry)
    trial, scores = simulator.trial(experiment.protocol, number), dict[str, Scores | None]()
    for name, parameters in experiment.methods.items():
        method = method_named(name)
        problem = simulator.problem(trial, method.spaces[0])
        try:
            estimate = method.solve(problem, {**_only_the_peak(method), **parameters})
            scores[name] = score(estimate.amplitudes_at(0), simulator.head, method.spaces[0], trial)
        except InputError:
            scores[name] = None
    return scores


def _only_the_peak(method: Method) -> dict[str, Value]:
    """These solve each sample by itself, and only one is scored."""
    is_alone = any(method in FAMILIES[family] for family in _SOLVED_ALONE)
    return {"samples": 1} if is_alone and "samples" in method.complete({}) else {}


@lru_cache(maxsize=1)
def _simulator(
    sensors: int | str, seed: int, folder: Path | None, geometry: str | None
) -> Simulator:
    """`geometry` retires what a long-lived worker holds of a study that has changed."""
    head, electrodes_mm = template_head(), None
    if folder is not None:
        study = Study(folder)
        recording = open_linked_recording(study) if study.link else None
        placement = geometry_of(study, usable_head_id(study)).place(recording)
        head, bad = placement.head, study.settings.bad_sites
        if recording and sensors != "meg":
            electrodes_mm = np.array(
                [mm for key, mm in placement.positions_mm.items() if key not in bad]
            )
            if len(electrodes_mm) < _FEWEST_SENSORS:
                raise InputError(
                    f"{study.name} has under {_FEWEST_SENSORS} electrodes with a position."
                )
    if isinstance(sensors, str):
        return Simulator(head, helmet(head), seed)
    return Simulator(head, cap(head, sensors) if electrodes_mm is None else electrodes_mm, seed)


def _check(experiment: Experiment) -> None:
    for name, parameters in experiment.methods.items():
        method_named(name).complete(parameters)
        if method_named(name).signal:
            raise InputError(
                f"{name} needs a recording, and a trial is an average. Use music or lcmv."
            )
    for name, (lowest, highest) in _LIMITS.items():
        if not lowest <= (value := getattr(experiment.protocol, name)) <= highest:
            raise InputError(f"{name} must be from {lowest} to {highest}, not {value:g}.")
    if experiment.trials > _MOST_TRIALS:
        raise InputError(f"trials must be at most {_MOST_TRIALS}, not {experiment.trials}.")
    if experiment.sensors != "meg" and experiment.sensors not in range(_FEWEST_SENSORS, 321):
        raise InputError(f"The sensors must be meg, or from {_FEWEST_SENSORS} to 320 electrodes.")
    if experiment.study:
        Study(experiment.study)
