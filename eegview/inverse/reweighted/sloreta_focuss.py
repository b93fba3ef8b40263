"""sLORETA-FOCUSS (Khemakhem 2.3): FOCUSS, with sLORETA's map as the first weights."""

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.inverse.linear.sloreta import SloretaParameters, sloreta
from eegview.inverse.problem import Estimate, Problem
from eegview.inverse.reweighted.parameters import FocussParameters
from eegview.inverse.reweighted.samples import focus_samples


def sloreta_focuss(problem: Problem, parameters: FocussParameters, progress: Progress) -> Estimate:
    return focus_samples(problem, parameters, progress, sloreta_start)


def sloreta_start(problem: Problem, progress: Progress) -> Floats:
    return np.sqrt(sloreta(problem, SloretaParameters(), progress).values)
