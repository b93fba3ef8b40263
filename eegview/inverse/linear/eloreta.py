"""eLORETA (Pascual-Marqui 2007).

A weighted minimum norm whose prior for each source is the fixed point of R = (GᵀC⁻¹G)^−½, with
C = GRGᵀ + λI. The currents themselves then peak at a lone source.
"""

from dataclasses import dataclass

import numpy as np

from eegview.anatomy.sources import SourceSpace
from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.inverse.blocks import block_power
from eegview.inverse.linear import prior
from eegview.inverse.linear.cache import prepared
from eegview.inverse.linear.operator import Operator, make_operator
from eegview.inverse.problem import Estimate, Problem

_MOST_ITERATIONS = 50
_TOLERANCE = 1e-5


@dataclass(frozen=True)
class EloretaParameters:
    snr: float = prior.snr_parameter()


def eloreta(problem: Problem, parameters: EloretaParameters, progress: Progress) -> Estimate:
    operator = prepared(prepare_eloreta, problem, progress, parameters.snr**-2)
    return operator.estimate(problem, prior.current_unit(problem.gain))


def prepare_eloreta(
    gain: Floats, sources: SourceSpace, progress: Progress, regularization: float
) -> Operator:
    rank, sizes = len(gain), sources.sizes[:, None, None]
    own_rows = np.ascontiguousarray(gain.transpose(1, 2, 0))
    signal = prior.signal_covariance(gain, sources.sizes)
    warnings: tuple[str, ...] = ()
    for iteration in range(_MOST_ITERATIONS):
        previous = signal / prior.mean_power(signal)
        rows = prior.by_source(prior.regularized_root(signal, regularization), gain)
        progress.report(iteration / (iteration + 4), "eLORETA")
        spreads = np.sqrt(sizes) * block_power(prior.resolution_blocks(rows), -0.25)
        patterns = np.matmul(spreads, own_rows, out=rows).reshape(-1, rank)
        signal = patterns.T @ patterns
        change = np.linalg.norm(signal / prior.mean_power(signal) - previous)
        progress.report((iteration + 0.5) / (iteration + 4.5), "eLORETA")
        if change < _TOLERANCE * np.linalg.norm(previous):
            break
    else:
        warnings = (f"eLORETA's weights did not converge in {_MOST_ITERATIONS} iterations.",)
    root = prior.regularized_root(signal, regularization)
    scales = prior.mean_power(signal) * prior.moment_per_unit(gain, sources)[:, None, None]
    kernel = (spreads @ spreads / scales) @ prior.by_source(root, gain)
    return make_operator(kernel, root, regularization, warnings)
