"""Greedy search: one weight for each of some nested sets of patches, halved in turn."""

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.inverse.bayesian.reml import PRIOR_MEAN, compact, reml

_ROUNDS = 16
_NOISE_FLOOR = float(np.exp(-2))


def greedy_search(data: Floats, patterns: Floats, progress: Progress) -> tuple[Floats, bool]:
    """Each patch's variance in the round of highest free energy, and whether that converged."""
    rank, count = patterns.shape
    sets, factors, start = [np.arange(count)], [np.eye(rank), compact(patterns)], np.zeros(2)
    best_energy = reml(data, factors[:1], _NOISE_FLOOR).free_energy
    rounds = min(_ROUNDS, count.bit_length())
    for number in range(rounds):
        part = progress.part(number / rounds, (number + 1) / rounds)
        fit = reml(data, factors, _NOISE_FLOOR, start, progress=part)
        variances = np.zeros(count)
        for members, weight in zip(sets, fit.weights[1:], strict=True):
            variances[members] += weight
        if number == 0 or fit.free_energy > best_energy:
            best, best_energy = (variances, fit.is_converged), max(best_energy, fit.free_energy)
        amplitudes = variances[:, None] * (patterns.T @ np.linalg.solve(fit.covariance, data))
        order = np.argsort(-np.sum(amplitudes[sets[-1]] ** 2, axis=1))
        stronger = sets[-1][order[: (len(order) + 1) // 2]]
        if len(stronger) == 1:
            break
        sets.append(stronger)
        factors.append(compact(patterns[:, stronger]))
        start = np.append(fit.log_shares, max(fit.log_shares[-1], PRIOR_MEAN))
    return best
