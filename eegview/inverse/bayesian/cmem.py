"""Coherent maximum entropy on the mean (as used by Fernandez-Corazza et al. 2021).

The cortex is cut into parcels, each either silent or smoothly active. Pre-localization gives each
one's chance of being active, and a minimum norm its variance. The estimate is the mean of the
distribution nearest to that prior which explains the data.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.inverse.bayesian import cortex
from eegview.inverse.bayesian.entropy import EntropyDual
from eegview.inverse.bayesian.parcels import grow_parcels, prelocalization_scores
from eegview.inverse.parameters import parameter
from eegview.inverse.problem import Estimate, Problem

_CERTAIN_SCORE = 0.8
_L_CURVE = np.concatenate([np.arange(1, 11) / 10, np.arange(6, 97, 5), np.arange(100, 1001, 100)])


@dataclass(frozen=True)
class CmemParameters:
    samples: int = parameter(50, "Samples", "How many round the analysed time to solve.", 1, 200)
    order: int = parameter(4, "Parcel radius", "In steps from neighbour to neighbour.", 2, 10)
    smoothness: float = parameter(0.6, "Smoothness", "Of the current within a parcel.", 0, 1)
    depth: float = parameter(0.5, "Depth weighting", "0 is none; more favours deep sources.", 0, 1)
    variance: float = parameter(
        15.0,
        "Active variance",
        "Of a parcel, over its minimum-norm power. BEst has 0.05.",
        0.01,
        15.0,
    )
    noise_floor: float = parameter(
        0.01, "Noise floor", "The least share of a sample's power taken as noise.", 1e-4, 0.5
    )


def cmem(problem: Problem, parameters: CmemParameters, progress: Progress) -> Estimate:
    frames = np.union1d(problem.frames(parameters.samples), [problem.index])
    gain, data = cortex.density_gain(problem), problem.data[:, frames]
    if not data.any():
        return Estimate(np.zeros((gain.shape[1], len(frames))), problem.times_s[frames], "")
    norms = np.linalg.norm(problem.gain[:, :, 0], axis=0).astype(float)
    spreads = np.maximum(norms / norms.max(), 1e-3) ** -parameters.depth
    scores = prelocalization_scores(gain, data)
    parcels = grow_parcels(problem.sources.adjacency, scores.mean(axis=1), parameters.order)
    alphas = np.array([np.median(scores[parcel], axis=0) for parcel in parcels])
    alphas[alphas > _CERTAIN_SCORE] = 1
    progress.report(0.05, "Making parcels")

    powers = _minimum_norm(gain, data, spreads) ** 2
    powers *= powers.max() / np.maximum(powers.max(axis=0), 1e-30 * powers.max())
    variances = parameters.variance * np.array([powers[parcel].mean(axis=0) for parcel in parcels])
    kernel = cortex.heat_kernel(problem.sources.adjacency, parameters.smoothness)
    shapes = [kernel[parcel][:, parcel].toarray().T * spreads[parcel] for parcel in parcels]
    progress.report(0.1, "Making parcels")
    dual = EntropyDual([gain[:, p] @ shape for p, shape in zip(parcels, shapes, strict=True)])

    means, unconverged = np.empty(scores.shape), 0
    noises = np.sqrt(np.maximum(1, parameters.noise_floor * np.mean(data**2, axis=0)))
    for index, noise in enumerate(noises):
        part = progress.part(0.15, 1).part(index / len(frames), (index + 1) / len(frames))
        mean, is_converged = dual.solve(
            data[:, index] / noise, alphas[:, index], variances[:, index] / noise**2, part
        )
        means[:, index], unconverged = noise * mean, unconverged + (not is_converged)
    densities = np.empty(scores.shape)
    densities[np.concatenate(parcels)] = sparse.block_diag(shapes, format="csr") @ means
    warning = f"cMEM did not converge at {unconverged} of {len(frames)} samples."
    return Estimate(
        np.abs(densities),
        problem.times_s[frames],
        cortex.DENSITY_UNIT,
        warnings=(warning,) if unconverged else (),
        signed=densities,
        fitted=gain @ densities,
        facts={"parcel_count": len(parcels)},
    )


def _minimum_norm(gain: Floats, data: Floats, spreads: Floats) -> Floats:
    """Depth-weighted, and regularized where the scaled residual and norm have the least sum."""
    weighted = gain * spreads
    powers, modes = np.linalg.eigh(weighted @ weighted.T)
    powers, rotated = np.maximum(powers, 0)[:, None], modes.T @ data
    loadings = _L_CURVE * np.sum(gain**2) / np.sum(spreads**-2)
    filtered = rotated / (powers + loadings[:, None, None])
    residuals = loadings * np.linalg.norm(filtered, 2, axis=(1, 2))
    norms = np.linalg.norm(np.sqrt(powers) * filtered, 2, axis=(1, 2))
    best = np.argmin(residuals / residuals.max() + norms / norms.max())
    return spreads[:, None] * (weighted.T @ (modes @ filtered[best]))
