"""The weighted minimum norm (Khemakhem Eq. 10): j = RGᵀ(GRGᵀ + λI)⁻¹y, with R diagonal."""

from dataclasses import dataclass

from eegview.anatomy.sources import SourceSpace
from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.inverse.linear import prior
from eegview.inverse.linear.cache import prepared
from eegview.inverse.linear.operator import Operator, make_operator
from eegview.inverse.problem import Estimate, Problem


@dataclass(frozen=True)
class WmneParameters:
    snr: float = prior.snr_parameter()
    depth: float = prior.depth_parameter(0.8)


def wmne(problem: Problem, parameters: WmneParameters, progress: Progress) -> Estimate:
    operator = prepared(prepare_wmne, problem, progress, parameters.snr**-2, parameters.depth)
    return operator.estimate(problem, prior.current_unit(problem.gain))


def prepare_wmne(
    gain: Floats, sources: SourceSpace, progress: Progress, regularization: float, depth: float
) -> Operator:
    variances = sources.sizes * prior.depth_variances(gain, depth)
    signal = prior.signal_covariance(gain, variances)
    root = prior.regularized_root(signal, regularization)
    progress.report(0.4, "Minimum norm")
    factors = variances / prior.mean_power(signal) / prior.moment_per_unit(gain, sources)
    kernel = prior.by_source(root, gain)
    kernel *= factors[:, None, None]
    return make_operator(kernel, root, regularization)
