"""The LCMV beamformer's neural activity index (Van Veen et al. 1997).

index = tr[(GᵀC⁻¹G)⁻¹] / tr[(GᵀQ⁻¹G)⁻¹], where whitening has made the noise covariance Q white.
C comes from the whole discharge: a flank has too few independent samples for a covariance.
"""

from dataclasses import dataclass

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.inverse.blocks import block_power, gram_blocks, inverse_root
from eegview.inverse.parameters import parameter
from eegview.inverse.problem import Estimate, Problem, static_estimate


@dataclass(frozen=True)
class LcmvParameters:
    loading: float = parameter(
        0.05, "Diagonal loading", "Share of the mean variance added to the covariance.", 0.001, 10
    )


def lcmv(problem: Problem, parameters: LcmvParameters, progress: Progress) -> Estimate:
    data = problem.data
    covariance = data @ data.T / data.shape[1]
    load = parameters.loading * np.trace(covariance) / len(covariance)
    # Scaled so that a direction without signal has the noise's variance, and an index of one.
    root = inverse_root(covariance / load + np.eye(len(covariance)))
    output = _filter_variance(np.tensordot(root, problem.gain, 1))
    progress.report(0.5, "LCMV")
    span_s = float(problem.times_s[0]), float(problem.times_s[-1])
    return static_estimate(output / _filter_variance(problem.gain), span_s, "activity index")


def _filter_variance(gain: Floats) -> Floats:
    return np.trace(block_power(gram_blocks(gain), -1), axis1=1, axis2=2)
