"""sLORETA (Pascual-Marqui 2002).

Each source's minimum-norm estimate j = GᵀC⁻¹y, with C = GGᵀ + λI, is standardized by its own
block of the resolution matrix: jᵀ(GᵀC⁻¹G)⁻¹j. That is the energy of C^−½ y in the span of C^−½ G.
"""

from dataclasses import dataclass, replace

from eegview.anatomy.sources import SourceSpace
from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.inverse.blocks import block_power
from eegview.inverse.linear import prior
from eegview.inverse.linear.cache import prepared
from eegview.inverse.linear.decades import DECADES, decade_nrdms
from eegview.inverse.linear.operator import Operator, make_operator
from eegview.inverse.parameters import choice
from eegview.inverse.problem import Estimate, Problem


@dataclass(frozen=True)
class SloretaParameters:
    snr: float = prior.snr_parameter()
    regularization: str = choice(
        "Regularization",
        "From the signal-to-noise ratio, or the decade whose two strongest dipoles fit best.",
        "snr",
        "nrdm",
    )


def sloreta(problem: Problem, parameters: SloretaParameters, progress: Progress) -> Estimate:
    regularization, facts = parameters.snr**-2, {}
    if parameters.regularization == "nrdm":
        nrdms = decade_nrdms(problem, progress.part(0, 0.7))
        regularization, progress = float(DECADES[nrdms.argmin()]), progress.part(0.7, 1)
        facts = {"regularization": regularization, "nrdm": float(nrdms.min())}
    operator = prepared(prepare_sloreta, problem, progress, regularization)
    return replace(operator.estimate(problem, "pseudo-F", is_power=True), facts=facts)


def prepare_sloreta(
    gain: Floats, sources: SourceSpace, progress: Progress, regularization: float
) -> Operator:
    root = prior.regularized_root(prior.signal_covariance(gain, sources.sizes), regularization)
    progress.report(0.3, "sLORETA")
    rows = prior.by_source(root, gain)
    progress.report(0.7, "sLORETA")
    kernel = block_power(prior.resolution_blocks(rows), -0.5) @ rows
    return make_operator(kernel, root, regularization)
