"""An estimate against a simulated truth (Zhu 2013, Appendix B)."""

from dataclasses import dataclass

import numpy as np
from scipy import spatial

from eegview.anatomy.head import Head, Space
from eegview.core.arrays import Floats, Mask
from eegview.evaluation.finding import extent_cm2, peak_of
from eegview.evaluation.simulator import Trial

_AUC_DRAWS = 50
_NEAR_MM = 20.0
_ROC_RATES = np.linspace(0, 1, 21)


@dataclass(frozen=True)
class Scores:
    peak_error_mm: float
    is_wrong_side: bool
    auc: float
    auc_near: float
    auc_far: float
    sd_mm: float
    dle_mm: float
    rmse: float
    extent_cm2: float
    true_extent_cm2: float
    roc: tuple[float, ...]
    """True positive rates at false positive rates of 0, 0.05 … 1, near and far averaged."""


def score(amplitudes: Floats, head: Head, space: Space, trial: Trial) -> Scores:
    positions_mm, true_mm = (
        head.sources(space).positions_mm,
        trial.sources.positions_mm[trial.active],
    )
    amplitudes = amplitudes.astype(float) / amplitudes.max()
    distances_mm, nearest = spatial.KDTree(true_mm).query(positions_mm)
    peak = peak_of(amplitudes, head.sources(space))
    on_triangles = _on_triangles(amplitudes, head, space)
    is_true = np.isin(np.arange(len(on_triangles)), trial.active)
    is_near = np.isfinite(
        spatial.KDTree(true_mm).query(trial.sources.positions_mm, distance_upper_bound=_NEAR_MM)[0]
    )
    near, far = (
        sampled_roc(on_triangles, is_true, zone & ~is_true) for zone in (is_near, ~is_near)
    )
    true_is_left = head.cortex.triangles[trial.active, 0] < head.left_vertex_count
    return Scores(
        peak_error_mm=float(distances_mm[peak]),
        is_wrong_side=bool(np.all(true_is_left != head.is_left(positions_mm[[peak]])[0])),
        auc=(near[0] + far[0]) / 2,
        auc_near=near[0],
        auc_far=far[0],
        sd_mm=float(np.sqrt(np.average(distances_mm**2, weights=amplitudes**2))),
        dle_mm=distance_of_local_maxima(amplitudes, distances_mm, nearest),
        rmse=float(np.sum((on_triangles - is_true) ** 2) / is_true.sum()),
        extent_cm2=extent_cm2(amplitudes, head, space),
        true_extent_cm2=float(trial.sources.sizes[trial.active].sum() / 100),
        roc=tuple(((near[1] + far[1]) / 2).tolist()),
    )


def sampled_roc(values: Floats, is_true: Mask, is_pool: Mask) -> tuple[float, Floats]:
    """The area and the curve, against as many inactive sources as there are active (Grova 2006)."""
    inside = np.sort(values[is_true])
    outside = np.random.default_rng(0).choice(values[is_pool], _AUC_DRAWS * len(inside))
    beaten = (np.searchsorted(inside, outside) + np.searchsorted(inside, outside, "right")) / 2
    levels = np.quantile(outside, 1 - _ROC_RATES)
    curve = 1 - np.searchsorted(inside, levels, "right") / len(inside)
    return float(1 - beaten.mean() / len(inside)), np.append(curve[:-1], 1.0)


def distance_of_local_maxima(amplitudes: Floats, distances_mm: Floats, nearest: Floats) -> float:
    """Zhu's DLE, Eq. B.3. It is small even for noise: compare by it, and choose nothing by it."""
    order = np.lexsort((distances_mm, -amplitudes, nearest))
    return float(distances_mm[order[np.unique(nearest[order], return_index=True)[1]]].mean())


def _on_triangles(amplitudes: Floats, head: Head, space: Space) -> Floats:
    if space == "grid":
        return amplitudes[
            spatial.KDTree(head.grid.positions_mm).query(head.cortex.triangle_centres_mm)[1]
        ]
    return amplitudes[head.patch_of_triangle] if space == "patches" else amplitudes
