"""Multiple sparse priors (Friston et al. 2008, as used by Fernandez-Corazza et al. 2021).

The sources' covariance is a sum over smooth patches, weighted to explain the window's data. The
estimate at every sample is the posterior mean under that covariance.
"""

from dataclasses import dataclass

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.inverse.bayesian import cortex
from eegview.inverse.bayesian.ard import relevant_patches
from eegview.inverse.bayesian.greedy_search import greedy_search
from eegview.inverse.bayesian.reml import compact, reml
from eegview.inverse.parameters import choice, parameter
from eegview.inverse.problem import Estimate, Problem

_SPATIAL_THRESHOLD, _TEMPORAL_THRESHOLD = np.exp(-16), np.exp(-8)
_MAX_TEMPORAL_MODES = 16


@dataclass(frozen=True)
class MspParameters:
    scheme: str = choice(
        "Scheme", "Greedy search, automatic relevance determination, or both.", "both", "gs", "ard"
    )
    patches: int = parameter(800, "Patches", "How many, spread evenly over the cortex.", 16, 2400)
    shape: str = choice(
        "Patch shape",
        "Wide, from the adjacency, or narrow, from the Laplacian.",
        "adjacency",
        "laplacian",
    )
    smoothness: float = parameter(0.6, "Smoothness", "Larger makes each patch wider.", 0, 1)
    noise_floor: float = parameter(
        0.05, "Noise floor", "The least share of the data's power taken as noise.", 1e-4, 0.5
    )


def msp(problem: Problem, parameters: MspParameters, progress: Progress) -> Estimate:
    gain, floor = cortex.density_gain(problem), parameters.noise_floor
    seeds = cortex.farthest_seeds(problem.sources, parameters.patches, progress.part(0, 0.1))
    patches = cortex.smooth_patches(
        problem.sources.adjacency, seeds, parameters.shape, parameters.smoothness
    )
    spatial, fields = _modes(gain, _SPATIAL_THRESHOLD), gain @ patches
    patterns, window = spatial.T @ fields, spatial.T @ problem.windowed_data
    data = window @ _modes(window.T, _TEMPORAL_THRESHOLD)[:, :_MAX_TEMPORAL_MODES]

    searches = []
    if parameters.scheme != "ard":
        searches.append(greedy_search(data, patterns, progress.part(0.1, 0.6)))
    if parameters.scheme != "gs":
        searches.append(relevant_patches(data, patterns, floor, progress.part(0.6, 0.95)))
    priors = np.array([variances for variances, _ in searches])
    factors = [compact(patterns[:, prior > 0] * np.sqrt(prior[prior > 0])) for prior in priors]
    fit = reml(data, [np.eye(len(data)), *factors], floor, progress=progress.part(0.95, 1))

    kernel = (fit.weights[1:] @ priors)[:, None] * np.linalg.solve(fit.covariance, patterns).T
    amplitudes = kernel @ (spatial.T @ problem.data)
    densities, fitted = patches @ amplitudes, fields @ amplitudes
    is_converged = fit.is_converged and all(converged for _, converged in searches)
    return Estimate(
        np.abs(densities),
        problem.times_s,
        cortex.DENSITY_UNIT,
        warnings=() if is_converged else ("The weights of MSP's patches did not converge.",),
        signed=densities,
        fitted=fitted,
        facts={"free_energy_nats": fit.free_energy},
    )


def _modes(matrix: Floats, threshold: float) -> Floats:
    """The leading left singular vectors, while their squared power is that share of the mean."""
    if len(matrix) > matrix.shape[1]:
        vectors, singular, _ = np.linalg.svd(matrix, full_matrices=False)
        powers = singular**2
    else:
        powers, vectors = np.linalg.eigh(matrix @ matrix.T)
        powers, vectors = powers[::-1], vectors[:, ::-1]
    squares = (powers / powers[0]) ** 2
    return vectors[:, squares > threshold * squares.sum() / len(matrix)]
