"""Recursive sLORETA-FOCUSS (Khemakhem 2.4): after each step, only the active zones stay."""

from dataclasses import dataclass

import numpy as np

from eegview.core.arrays import Floats, Ints, Mask
from eegview.core.progress import Progress
from eegview.inverse.parameters import parameter
from eegview.inverse.problem import Estimate, Problem
from eegview.inverse.reweighted.parameters import FocussParameters
from eegview.inverse.reweighted.samples import focus_samples
from eegview.inverse.reweighted.sloreta_focuss import sloreta_start


@dataclass(frozen=True)
class RecursiveParameters(FocussParameters):
    threshold: float = parameter(
        0.05,
        "Active share",
        "A source stays while it or a neighbour has this share of the strongest one's field.",
        0,
        0.9,
    )


def recursive_focuss(
    problem: Problem, parameters: RecursiveParameters, progress: Progress
) -> Estimate:
    sources = problem.sources

    def active_zones(active: Ints, strengths: Floats) -> Mask:
        is_high = np.zeros(len(sources.sizes))
        is_high[active] = strengths >= parameters.threshold * strengths.max()
        return (is_high + sources.adjacency @ is_high)[active] > 0

    return focus_samples(problem, parameters, progress, sloreta_start, active_zones)
