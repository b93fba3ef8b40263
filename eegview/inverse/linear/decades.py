"""sLORETA's regularization, chosen among nine decades by NRDM (Fernandez-Corazza 2.7)."""

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.inverse.blocks import block_power
from eegview.inverse.linear import prior
from eegview.inverse.polarity import choose_pair, nrdm
from eegview.inverse.problem import Problem

DECADES = 10.0 ** np.arange(-4, 5)


def decade_nrdms(problem: Problem, progress: Progress) -> Floats:
    """For each of `DECADES`, the misfit of the two dipoles that stand for its map."""
    gain = np.asarray(problem.gain, float)
    signal = prior.signal_covariance(gain, problem.sources.sizes)
    # Every decade's covariance is diagonal in this basis, so none needs an operator of its own.
    powers, directions = np.linalg.eigh(signal / prior.mean_power(signal))
    rows = prior.by_source(directions.T, gain)
    topography = directions.T @ problem.data[:, problem.index]
    nrdms = np.empty(len(DECADES))
    for number, regularization in enumerate(DECADES):
        progress.report(number / len(DECADES), "Choosing sLORETA's regularization")
        weighted = rows / (powers + regularization)
        roots = block_power(np.einsum("som,spm->sop", weighted, rows), -0.5)
        standardized = np.einsum("sop,sp->so", roots, weighted @ topography)
        nrdms[number] = _pair_nrdm(problem, standardized, roots)
    return nrdms


def _pair_nrdm(problem: Problem, standardized: Floats, roots: Floats) -> float:
    if standardized.shape[1] == 1:
        return choose_pair(problem, standardized[:, 0]).nrdm
    # Standardizing turns a free dipole; the second root gives the moment that fits at its point.
    pair = np.argsort(np.linalg.norm(standardized, axis=1))[-2:]
    moments = np.einsum("sop,sp->so", roots[pair], standardized[pair])
    field = np.tensordot(problem.gain[:, pair], moments, 2)
    return nrdm(problem.at_sensors(problem.data[:, problem.index]), problem.at_sensors(field))
