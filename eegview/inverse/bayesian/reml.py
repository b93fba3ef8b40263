"""Restricted maximum likelihood: the weights of covariance components, by Fisher scoring.

The columns of the data are N(0, C), with C = floor·I + Σ exp(hᵢ) FᵢFᵢᵀ and a Gaussian prior on h.
Inside, the data and each component have unit mean power, so exp(hᵢ) is a share of that power.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from eegview.core.arrays import Floats
from eegview.core.progress import SILENT, Progress

PRIOR_MEAN, PRIOR_VARIANCE = -4.0, 16.0
_MAX_STEPS, _MAX_HALVINGS, _LONGEST_STEP = 128, 30, 4.0


@dataclass(frozen=True, eq=False)
class Fit:
    log_shares: Floats
    weights: Floats
    """Of each component as it was given."""
    covariance: Floats
    free_energy: float
    is_converged: bool


def compact(factor: Floats) -> Floats:
    """A factor of the same FFᵀ with no more columns than rows."""
    if factor.shape[1] <= len(factor):
        return factor
    values, vectors = np.linalg.eigh(factor @ factor.T)
    return vectors * np.sqrt(np.maximum(values, 0))


def whitening(covariance: Floats) -> Floats:
    """The inverse of the lower Cholesky factor."""
    return linalg.lapack.dtrtri(np.linalg.cholesky(covariance), lower=True)[0]


def reml(
    data: Floats,
    factors: Sequence[Floats],
    floor: float,
    start: Floats | None = None,
    tolerance: float = 0.01,
    progress: Progress = SILENT,
) -> Fit:
    """`floor` is the share of the data's power that is white noise in any case."""
    rank, count = data.shape
    power = float(np.mean(data**2))
    data = data / np.sqrt(power)
    scales = np.array([rank / max(float(np.sum(factor**2)), 1e-300) for factor in factors])
    factors = [factor * np.sqrt(scale) for factor, scale in zip(factors, scales, strict=True)]
    components = np.array([factor @ factor.T for factor in factors])

    def evaluate(logs: Floats) -> tuple[float, Floats, Floats]:
        covariance = floor * np.eye(rank) + np.tensordot(np.exp(logs), components, 1)
        whiten = whitening(covariance)
        likelihood = count * np.log(np.diag(whiten)).sum() - np.sum((whiten @ data) ** 2) / 2
        prior = -np.sum((logs - PRIOR_MEAN) ** 2) / PRIOR_VARIANCE / 2
        return float(likelihood + prior), covariance, whiten

    logs = np.zeros(len(factors)) if start is None else start
    objective, covariance, whiten = evaluate(logs)
    for number in range(_MAX_STEPS + 1):
        progress.report(number / _MAX_STEPS, "Weighing priors")
        gradient, information = _scores(data, factors, logs, whiten)
        step = np.linalg.solve(information, gradient)
        is_converged = bool(gradient @ step < tolerance)
        if is_converged or number == _MAX_STEPS:
            break
        step /= max(1.0, np.abs(step).max() / _LONGEST_STEP)
        for _ in range(_MAX_HALVINGS):
            tried = evaluate(logs + step)
            if tried[0] >= objective + 0.25 * gradient @ step:
                break
            step /= 2
        else:
            break
        logs, (objective, covariance, whiten) = logs + step, tried
    complexity = np.linalg.slogdet(information * PRIOR_VARIANCE)[1] / 2
    free_energy = float(objective - data.size / 2 * np.log(2 * np.pi * power) - complexity)
    return Fit(logs, power * scales * np.exp(logs), power * covariance, free_energy, is_converged)


def _scores(
    data: Floats, factors: Sequence[Floats], logs: Floats, whiten: Floats
) -> tuple[Floats, Floats]:
    """The log posterior's gradient and its expected curvature."""
    count, white_data = data.shape[1], whiten @ data
    gradient, flat = np.empty(len(logs)), np.empty((len(logs), whiten.size))
    for index, factor in enumerate(factors):
        white = linalg.blas.dtrmm(np.exp(logs[index] / 2), whiten, factor, lower=True)
        gradient[index] = (np.sum((white.T @ white_data) ** 2) - count * np.sum(white**2)) / 2
        flat[index] = (white @ white.T).ravel()
    information = count / 2 * (flat @ flat.T) + np.eye(len(logs)) / PRIOR_VARIANCE
    return gradient - (logs - PRIOR_MEAN) / PRIOR_VARIANCE, information
