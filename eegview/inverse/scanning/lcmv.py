"""The LCMV beamformer's neural activity index (Van Veen et al. 1997).

index = tr[(GᵀC⁻¹G)⁻¹] / tr[(GᵀQ⁻¹G)⁻¹], where whitening has made the noise covariance Q white.
C comes from the whole discharge: a flank has too few independent samples for a covariance.
"""

from dataclasses import dataclass

import numpy as np

from eegview.core.progress import Progress
from eegview.inverse.blocks import block_eigh, block_power, gram_blocks, inverse_root
from eegview.inverse.parameters import parameter
from eegview.inverse.problem import Estimate, Problem, static_estimate
from eegview.inverse.scanning.scanner import checked_gram

_RADIAL_SHARE = 0.02


@dataclass(frozen=True)
class LcmvParameters:
    loading: float = parameter(
        0.05, "Diagonal loading", "Share of the mean variance added to the covariance.", 0.001, 10
    )


def lcmv(problem: Problem, parameters: LcmvParameters, progress: Progress) -> Estimate:
    data, noise = problem.data, checked_gram(problem.gain)
    covariance = data @ data.T / data.shape[1]
    load = parameters.loading * np.trace(covariance) / len(covariance)
    # Scaled so that a direction without signal has the noise's variance, and an index of one.
    root = inverse_root(covariance / load + np.eye(len(covariance)))
    output = gram_blocks(np.tensordot(root, problem.gain, 1))
    progress.report(0.7, "LCMV")
    strengths, axes = block_eigh(noise)
    if np.median(strengths[:, 0]) < _RADIAL_SHARE * np.median(strengths[:, -1]):
        # MEG hardly sees the radial orientation, whose inverse would swamp both traces.
        kept = axes[:, :, 1:]
        output, noise = (kept.transpose(0, 2, 1) @ blocks @ kept for blocks in (output, noise))
    active, resting = (np.einsum("sii->s", block_power(blocks, -1)) for blocks in (output, noise))
    index = np.divide(active, resting, out=np.ones(len(active)), where=resting > 0)
    span_s = float(problem.times_s[0]), float(problem.times_s[-1])
    return static_estimate(index, span_s, "activity index")
