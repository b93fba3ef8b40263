"""The consensus beside its members, and how often its region holds the source."""

import sys

import numpy as np
from timing import show

from eegview.evaluation.confidence import SKULL_FACTORS, confidence_region
from eegview.evaluation.simulator import Protocol
from eegview.inverse.registry import METHODS
from tests.support.simulation import each, simulator

CASES = [(64, 20, "mismatched"), (64, 12, "warped"), (19, 20, "warped"), (19, 12, "mismatched")]


def run_trial(number):
    sensors, snr_db, truth = CASES[number % len(CASES)]
    trial = simulator(sensors).trial(Protocol(snr_db=snr_db, truth=truth), number)
    problem = simulator(sensors).problem(trial, "grid")
    estimate = METHODS["consensus"].solve(problem, {})
    peaks_mm = {m.name: m.sources.positions_mm[m.estimate.at(0).argmax()] for m in estimate.members}
    peak_mm = problem.sources.positions_mm[estimate.at(0).argmax()]
    sweep = simulator(sensors).skull_sweep(SKULL_FACTORS)
    given = sweep, simulator(sensors).sensors, tuple(peak_mm), list(peaks_mm.values())
    region = confidence_region(trial.average, 0, *given)
    errors_mm = {
        name: trial.error_mm(mm) for name, mm in {"consensus": peak_mm, **peaks_mm}.items()
    }
    return errors_mm, region.distance(trial.centre_mm), region.volume_cm3


def main(first=3000, count=240):
    errors_mm, distances, volumes_cm3 = zip(
        *each(run_trial, range(first, first + count)), strict=True
    )
    for name in errors_mm[0]:
        own = np.percentile([errors[name] for errors in errors_mm if name in errors], [50, 90])
        show(f"{name}: median and 90th percentile", "{:.1f} and {:.1f} mm".format(*own))
    held = np.array(distances) <= 1
    show(f"The region holds the source, of {count}", f"{held.mean():.0%}", "85–95 %")
    show(
        "  90th percentile of the distance, with the boundary at 1",
        f"{np.percentile(distances, 90):.2f}",
    )
    for index, case in enumerate(CASES):
        own = slice((index - first) % len(CASES), None, len(CASES))
        measured = f"{held[own].mean():.0%}, in a median {np.median(volumes_cm3[own]):.0f} cm³"
        show("  {} electrodes, {} dB, {}".format(*case), measured)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
