"""Automatic relevance determination: a weight for every patch, most of which fall to nothing."""

import numpy as np
from scipy import linalg

from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.inverse.bayesian.reml import whitening

_PRIOR_MEAN, _PRIOR_VARIANCE = -32.0, 256.0
_LOWEST_LOG, _HIGHEST_LOG, _LONGEST_STEP = -16.0, 1.0, 4.0
_MAX_STEPS, _TOLERANCE = 512, 0.01
_KEPT_SHARE = 1 / 128


def relevant_patches(
    data: Floats, patterns: Floats, floor: float, progress: Progress
) -> tuple[Floats, bool]:
    """Each patch's variance, and whether they converged. `floor` is as in `reml`."""
    rank, count = data.shape
    power = float(np.mean(data**2))
    data = data / np.sqrt(power)
    pattern_powers = np.mean(patterns**2, axis=0)
    active = np.flatnonzero(pattern_powers > 0)
    logs = np.append(np.full(len(active), -np.log(len(active))), -1.0)  # The noise comes last.
    is_converged = False
    for number in range(_MAX_STEPS):
        progress.report(number / _MAX_STEPS, "Pruning patches")
        noise = np.exp(logs[-1])
        scaled = patterns[:, active] * np.sqrt(np.exp(logs[:-1]) / pattern_powers[active])
        whiten = whitening(scaled @ scaled.T + (floor + noise) * np.eye(rank))
        precision, white = whiten.T @ whiten, whiten @ scaled
        overlaps, solved = white.T @ white, precision @ data
        explained = np.append(np.sum((scaled.T @ solved) ** 2, axis=1), noise * np.sum(solved**2))
        expected = np.append(np.diag(overlaps), noise * np.trace(precision))
        gradient = (explained - count * expected) / 2 - (logs - _PRIOR_MEAN) / _PRIOR_VARIANCE
        information = np.empty((len(logs), len(logs)))
        np.square(overlaps, out=information[:-1, :-1])
        information[-1, :-1] = information[:-1, -1] = noise * np.sum((whiten.T @ white) ** 2, 0)
        information[-1, -1] = noise**2 * np.sum(precision**2)
        information *= count / 2
        information[np.diag_indices(len(logs))] += 1 / _PRIOR_VARIANCE
        step = linalg.cho_solve(linalg.cho_factor(information, check_finite=False), gradient)
        step = np.clip(step / np.log(number + 3), -_LONGEST_STEP, _LONGEST_STEP)
        moved = np.clip(logs + step, _LOWEST_LOG, _HIGHEST_LOG)
        is_converged = bool(abs(gradient @ (moved - logs)) < _TOLERANCE)
        kept = moved[:-1] > _LOWEST_LOG
        if is_converged or not kept.any():
            is_converged = True
            break
        active, logs = active[kept], moved[np.append(kept, True)]
    variances = np.zeros(patterns.shape[1])
    variances[active] = power * np.exp(logs[:-1]) / pattern_powers[active]
    return np.where(variances > _KEPT_SHARE * variances.max(), variances, 0), is_converged
