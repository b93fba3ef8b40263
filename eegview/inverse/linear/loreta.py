"""LORETA (Khemakhem Eqs. 11–13): the smoothest depth-weighted currents on a grid."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from eegview.anatomy.sources import SourceSpace
from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.inverse.linear import prior
from eegview.inverse.linear.cache import prepared
from eegview.inverse.linear.operator import Operator
from eegview.inverse.linear.smoothness import smooth_operator
from eegview.inverse.problem import Estimate, Problem


@dataclass(frozen=True)
class LoretaParameters:
    snr: float = prior.snr_parameter()
    depth: float = prior.depth_parameter(1.0)


def loreta(problem: Problem, parameters: LoretaParameters, progress: Progress) -> Estimate:
    operator = prepared(prepare_loreta, problem, progress, parameters.snr**-2, parameters.depth)
    return operator.estimate(problem, prior.current_unit(problem.gain))


def prepare_loreta(
    gain: Floats, sources: SourceSpace, progress: Progress, regularization: float, depth: float
) -> Operator:
    laplacian = grid_laplacian(sources.adjacency)
    return smooth_operator(gain, sources, laplacian, progress, regularization, depth)


def grid_laplacian(adjacency: sparse.csr_array) -> sparse.csr_array:
    """Eq. 13, up to a factor. A point with under six neighbours leaks, so it has an inverse."""
    shares = (1 / 6 + 1 / np.maximum(adjacency.sum(axis=1), 1)) / 2
    return sparse.csr_array(sparse.eye_array(len(shares)) - sparse.diags_array(shares) @ adjacency)
