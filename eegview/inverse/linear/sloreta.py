"""sLORETA (Pascual-Marqui 2002).

Each source's minimum-norm estimate j = GᵀC⁻¹y, with C = GGᵀ + λI, is standardized by its own
block of the resolution matrix: jᵀ(GᵀC⁻¹G)⁻¹j. That is the energy of C^−½ y in the span of C^−½ G.
"""

from dataclasses import dataclass

import numpy as np

from eegview.core.progress import Progress
from eegview.inverse.blocks import inverse_root, orthonormal_gain
from eegview.inverse.parameters import parameter
from eegview.inverse.problem import Estimate, Problem


@dataclass(frozen=True)
class SloretaParameters:
    snr: float = parameter(
        3.0,
        "Signal-to-noise ratio",
        "Assumed amplitude ratio. Lower gives a smoother map.",
        0.1,
        100,
    )


def sloreta(problem: Problem, parameters: SloretaParameters, progress: Progress) -> Estimate:
    rank, count, orientations = problem.gain.shape
    flat = problem.gain.reshape(rank, -1)
    signal = flat @ flat.T
    root = inverse_root(signal / (np.trace(signal) / rank) + np.eye(rank) / parameters.snr**2)
    kernel = orthonormal_gain(np.tensordot(root, problem.gain, 1)).reshape(-1, rank) @ root
    progress.report(0.6, "sLORETA")
    currents = (kernel @ problem.data).reshape(count, orientations, -1)
    return Estimate(np.einsum("sot,sot->st", currents, currents), problem.times_s, "pseudo-F")
