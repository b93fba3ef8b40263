"""FOCUSS (Khemakhem 2.2): a weighted minimum norm, reweighted by its own result until focal."""

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.inverse.problem import Estimate, Problem
from eegview.inverse.reweighted.parameters import FocussParameters
from eegview.inverse.reweighted.samples import focus_samples


def focuss(problem: Problem, parameters: FocussParameters, progress: Progress) -> Estimate:
    return focus_samples(problem, parameters, progress, _even_start)


def _even_start(problem: Problem, progress: Progress) -> Floats:
    """The first step is then the minimum norm weighted for depth."""
    return np.sqrt(problem.sources.sizes)[:, None] * problem.data.any(axis=0)
