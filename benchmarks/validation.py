"""The papers' simulations, and the choice of defaults. Name sections to run only those."""

import sys
import tempfile
from dataclasses import asdict
from functools import partial
from pathlib import Path

import numpy as np
from scipy import spatial

from eegview.evaluation.sensor_sets import TEN_TWENTY
from eegview.evaluation.simulated_eeg import simulate_spikes
from eegview.evaluation.simulator import Protocol
from eegview.evaluation.statistics import bootstrap_p
from eegview.evaluation.trial_metrics import score
from eegview.inverse.registry import METHODS
from eegview.inverse.sparsity.transforms import face_wavelets
from eegview.io.edf_writer import write_edf
from eegview.io.template import template_head
from eegview.study.pipeline import Case, localize_case
from tests.support.simulation import each, simulator

AS_ZHU = {"model_error": 0, "depth": 0, "samples": 1}
VW = AS_ZHU | {"level": 1}
AREAS_CM2 = 2.3, 7.7, 16.1, 27.5, 41.2
SHOWN = {"auc": 2, "sd_mm": 1, "dle_mm": 1, "rmse": 2, "peak_error_mm": 1, "focality": 2}


def zhus(area_cm2=7.7, patches=2):
    return Protocol(patches, area_cm2, 20, "white", "same")


def solve(sensors, runs, space, task):
    source = simulator(sensors)
    trial, scored = source.trial(*task), []
    for name, parameters in runs:
        problem = source.problem(trial, own := space or METHODS[name].spaces[0])
        found = METHODS[name].solve(problem, parameters).amplitudes_at(0).astype(float)
        true = spatial.KDTree(trial.sources.positions_mm[trial.active])
        is_near = true.query(problem.sources.positions_mm)[0] <= 5
        focality = np.linalg.norm(found[is_near]) / np.linalg.norm(found)
        over_fifth = problem.sources.sizes[found >= 0.2 * found.max()].sum() / 100
        scores = asdict(score(found, source.head, own, trial))
        scored.append(scores | {"focality": focality, "over_fifth_cm2": over_fifth})
    return scored


def compare(sensors, runs, protocol, numbers, space=None):
    """Medians, and the paired bootstrap's p for the SD against the first run."""
    trials = each(partial(solve, sensors, runs, space), [(protocol, n) for n in numbers])
    print("run", *SHOWN, "90th percentile", "wrong side", "p", sep=" | ")
    for index, (name, parameters) in enumerate(runs):
        own = {key: np.array([trial[index][key] for trial in trials]) for key in trials[0][0]}
        cells = [f"{np.median(own[key]):.{digits}f}" for key, digits in SHOWN.items()]
        cells += [
            f"{np.percentile(own['peak_error_mm'], 90):.1f}",
            f"{own['is_wrong_side'].mean():.0%}",
        ]
        p = bootstrap_p(own["sd_mm"] - [trial[0]["sd_mm"] for trial in trials])
        print(f"{name} {parameters}", *cells, f"{p:.3f}", sep=" | ", flush=True)


def zhu():
    runs = [("vw-ssi", VW), ("mne", {"snr": 10}), ("ssi", AS_ZHU), ("v-ssi", AS_ZHU)]
    runs += [("vw-ssi", VW | {"level": level}) for level in (2, 4)]
    runs += [("vw-ssi", VW | {"balance": balance}) for balance in (0.005, 0.02, 0.4)]
    runs += [("w-ssi", AS_ZHU | {"level": level}) for level in (1, 2, 3, 4)]
    runs += [("w-ssi", AS_ZHU | {"level": level, "wavelet": "vertex"}) for level in (1, 2, 3)]
    compare("meg", runs, zhus(), range(20), "triangles")


def extent():
    runs = [("vw-ssi", VW), ("mne", {"snr": 10}), ("v-ssi", AS_ZHU)]
    tasks = [(zhus(AREAS_CM2[number % 5]), number) for number in range(40)]
    trials = each(partial(solve, "meg", runs, "triangles"), tasks)
    for index, (name, _) in enumerate(runs):
        pairs = [(t[index]["true_extent_cm2"], t[index]["over_fifth_cm2"]) for t in trials]
        print(
            name, "slope {:.2f}, intercept {:.0f} cm²".format(*np.polyfit(*np.transpose(pairs), 1))
        )


def compression():
    source = simulator("meg")
    trials = [source.trial(zhus(patches=1 + number % 5), number) for number in range(30)]
    for level in (1, 2, 3, 4):
        basis, areas = face_wavelets(source.head.triangle_sources, level), []
        for trial in trials:
            coefficients = basis.rows @ (trial.currents_nam != 0)
            coefficients[np.argsort(-np.abs(coefficients))[len(trial.active) // 10 :]] = 0
            kept = np.abs(basis.synthesis @ (coefficients * basis.factors))
            areas.append(score(kept, source.head, "triangles", trial).auc)
        print(f"Level {level}: AUC {np.median(areas):.2f} with 10 % of the coefficients")


def fernandez_corazza():
    runs = [("sloreta", {}), ("msp", {}), ("cmem", {"samples": 8})]
    compare(256, runs, Protocol(), range(30), "patches")


def with_artefact(artefact_uv, number):
    """Spikes at a random place, each with a blink 100 ms later."""
    head, rng, times_s = template_head(), np.random.default_rng(number), np.arange(10240) / 256
    outer_mm = head.cortex.vertices_mm[np.abs(head.cortex.vertices_mm[:, 0]) > 40]
    marks_s = np.array([8.0, 16, 24, 32])
    eeg = simulate_spikes(head, TEN_TWENTY, rng.choice(outer_mm), marks_s, times_s, number)
    from_eyes_mm = [np.linalg.norm(head.electrodes_mm[n] - (0, 75, -30)) for n in TEN_TWENTY]
    field = (np.min(from_eyes_mm) / from_eyes_mm) ** 3
    blinks = sum(np.exp(-0.5 * ((times_s - mark_s - 0.1) / 0.1) ** 2) for mark_s in marks_s)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "eeg.edf"
        write_edf(path, TEN_TWENTY, eeg.data_uv + artefact_uv * np.outer(field, blinks), 256, "X")
        case = Case(path, {"svd-music": {}, "mmp-svd-music": {}}, marks_s.tolist())
        results = localize_case(case, Path(scratch) / "study")
    return [np.linalg.norm(np.subtract(r.finding.peak_mm, eeg.focus_mm)) for r in results]


def zwolinski():
    for artefact_uv in (0, 300):
        svd, atoms = np.transpose(each(partial(with_artefact, artefact_uv), range(16)))
        medians = f"SVD {np.median(svd):.0f} mm, atoms {np.median(atoms):.0f} mm"
        print(f"Blinks of {artefact_uv} µV: {medians}, p {bootstrap_p(svd - atoms):.3f}")


def defaults(first=0):
    runs = [("consensus", {}), ("sloreta", {}), ("sloreta", {"snr": 10}), ("msp", {})]
    runs += [("msp", {"shape": "laplacian"})]
    runs += [("cmem", {"samples": 8, "depth": depth}) for depth in (0.5, 0)]
    runs += [("cmem", {"samples": 8, "variance": 0.05})]
    runs += [("vw-ssi", {"samples": 1}), ("vw-ssi", VW)]
    runs += [("w-ssi", {"samples": 1, "level": level}) for level in (3, 2)]
    compare(64, runs, Protocol(truth="warped"), range(first, first + 30))


def fresh():
    defaults(5000)


if __name__ == "__main__":
    for section in (zhu, extent, compression, fernandez_corazza, zwolinski, defaults, fresh):
        if section.__name__ in (sys.argv[1:] or [section.__name__]):
            print(f"\n{section.__name__}", flush=True)
            section()
