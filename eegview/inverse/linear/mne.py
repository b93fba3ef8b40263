"""The minimum norm (Khemakhem Eq. 9): the smallest currents that explain the data."""

from dataclasses import dataclass

from eegview.core.progress import Progress
from eegview.inverse.linear.prior import snr_parameter
from eegview.inverse.linear.wmne import WmneParameters, wmne
from eegview.inverse.problem import Estimate, Problem


@dataclass(frozen=True)
class MneParameters:
    snr: float = snr_parameter()


def mne(problem: Problem, parameters: MneParameters, progress: Progress) -> Estimate:
    return wmne(problem, WmneParameters(parameters.snr, depth=0.0), progress)
