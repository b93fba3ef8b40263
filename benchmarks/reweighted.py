"""The FOCUSS family at its paper's size, 2,319 points and 127 electrodes: time and ROC area."""

import time
from dataclasses import replace

import mne
import numpy as np
from scipy import sparse, spatial, stats
from timing import median_seconds, show

from eegview.inverse import reweighted
from eegview.inverse.linear.cache import forget_operators
from tests.support.peer import gain_of, mne_forward
from tests.support.problems import dipole_data, posed

COUNT, SPACING_MM, NOISE = 2319, 8.5, 0.03
SETTINGS = {
    "defaults": {},
    "no model error": {"model_error": 0},
    "also latest weights": {"model_error": 0, "weights": "latest"},
}


def roc_area(values, active):
    ranks = stats.rankdata(values)[active]
    return (ranks.mean() - (len(active) + 1) / 2) / (len(values) - len(active))


def main():
    mne.set_log_level("error")
    rng = np.random.default_rng(0)
    directions = rng.normal(size=(127, 3))
    directions[:, 2] = np.abs(directions[:, 2] + 0.5) - 0.5
    electrodes_mm = 90 * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    points_mm = SPACING_MM * (np.indices((19, 19, 19)).reshape(3, -1).T - 8.9)
    points_mm = points_mm[np.argsort(np.linalg.norm(points_mm, axis=1))[:COUNT]]
    forward = mne_forward(mne.make_sphere_model((0, 0, 0), 0.09), electrodes_mm, points_mm)
    touching = sparse.csr_array(spatial.distance_matrix(points_mm, points_mm) < 1.01 * SPACING_MM)
    trials = []
    for number in range(12):
        active = rng.choice(np.flatnonzero(points_mm[:, 2] > 0), 2 + number % 2, replace=False)
        data = dipole_data(gain_of(forward), active, NOISE, rng)
        problem = posed(forward, data, NOISE**2 * np.eye(127))
        trials.append(
            (replace(problem, sources=replace(problem.sources, adjacency=touching)), active)
        )

    for method in reweighted.METHODS:

        def afresh(method=method):
            forget_operators()
            method.solve(trials[0][0], {})

        show(f"{method.name}: five samples", f"{median_seconds(afresh, 3):.2f} s", "0.5 s")
        for title, given in SETTINGS.items():
            areas, misses_mm, times_s = [], [], []
            for problem, active in trials:
                started = time.perf_counter()
                values = method.solve(problem, {"samples": 1, **given}).at(0)
                times_s.append(time.perf_counter() - started)
                found_mm = points_mm[values >= 0.1 * values.max()]
                misses_mm += list(spatial.distance_matrix(points_mm[active], found_mm).min(axis=1))
                areas.append(roc_area(values, active))
            figures = f"ROC area {np.mean(areas):.2f}, miss {np.mean(misses_mm):.1f} mm"
            figures += f", {1000 * np.median(times_s):.0f} ms"
            show(f"{method.name}: 2 or 3 dipoles, {title}", figures)


if __name__ == "__main__":
    main()
