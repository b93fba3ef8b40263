"""Summaries of Monte-Carlo trials."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from eegview.core.arrays import Floats
from eegview.evaluation.trial_metrics import Scores

METRICS = ("peak_error_mm", "auc", "auc_near", "auc_far", "sd_mm", "dle_mm", "rmse", "extent_cm2")
TESTED = ("peak_error_mm", "auc", "sd_mm")
_RESAMPLES = 5000
Trials = Mapping[str, Sequence[Scores | None]]
"""Each method's trials, in order; None where it found nothing."""


@dataclass(frozen=True)
class PairedTest:
    metric: str
    first: str
    second: str
    mean_difference: float
    p: float


def values_of(scores: Sequence[Scores | None], metric: str) -> Floats:
    return np.array([getattr(one, metric) for one in scores if one is not None], float)


def summary_of(scores: Sequence[Scores | None]) -> dict[str, float | None]:
    """Medians, and the rates of a wrong side and of no answer."""
    if not any(scores):
        return dict.fromkeys(
            (*METRICS, "true_extent_cm2", "peak_error_90_mm", "wrong_side_rate")
        ) | {"failure_rate": 1.0}
    medians = {
        name: float(np.median(values_of(scores, name))) for name in (*METRICS, "true_extent_cm2")
    }
    return {
        **medians,
        "peak_error_90_mm": float(np.percentile(values_of(scores, "peak_error_mm"), 90)),
        "wrong_side_rate": float(values_of(scores, "is_wrong_side").mean()),
        "failure_rate": sum(one is None for one in scores) / len(scores),
    }


def paired_tests(trials: Trials) -> list[PairedTest]:
    tests = []
    for first, second in combinations(trials, 2):
        pairs = [(a, b) for a, b in zip(trials[first], trials[second], strict=True) if a and b]
        for metric in TESTED if len(pairs) > 1 else ():
            differences = np.array([getattr(a, metric) - getattr(b, metric) for a, b in pairs])
            tests.append(
                PairedTest(
                    metric, first, second, float(differences.mean()), bootstrap_p(differences)
                )
            )
    return tests


def bootstrap_p(differences: Floats) -> float:
    """Two-sided, for a mean of zero, by the bootstrap of Student's t (Efron and Tibshirani)."""

    def t(samples: Floats) -> Floats:
        return np.abs(samples.mean(axis=-1)) / np.maximum(samples.std(axis=-1), 1e-12)

    drawn = np.random.default_rng(0).choice(
        differences - differences.mean(), (_RESAMPLES, len(differences))
    )
    return float((1 + np.sum(t(drawn) >= t(differences))) / (1 + _RESAMPLES))
