"""What a group's events amount to: the signal that is localized, with its noise."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from eegview.core.arrays import Floats
from eegview.signals.recording import Site

DISCHARGE_SPAN_S = (-0.1, 0.2)


@dataclass(frozen=True, eq=False)
class Average:
    """Potentials in µV, sites by times. Time zero is the spike's peak, or the stimulus."""

    sites: tuple[Site, ...]
    times_s: Floats
    data: Floats
    noise_covariance: Floats
    """Of the average, not of one event."""
    unmeasured: Floats
    """Rows are topographies that referencing and cleaning have taken out of the data."""
    event_times_s: tuple[float, ...] = ()
    onset_s: float = 0.0
    half_rise_s: float = 0.0
    peak_s: float = 0.0
    is_pooled: bool = False
    """The columns are spans or topographies laid end to end, and only their covariance counts."""
    warnings: tuple[str, ...] = ()

    @property
    def projector(self) -> Floats:
        """Gives a lead field the data's reference."""
        basis = linalg.orth(self.unmeasured.T)
        return np.eye(len(self.sites)) - basis @ basis.T

    @property
    def span_s(self) -> tuple[float, float]:
        """The discharge, or the response, as far as the data reach."""
        first_s, last_s = float(self.times_s[0]), float(self.times_s[-1])
        if self.is_pooled:
            return first_s, last_s
        return max(DISCHARGE_SPAN_S[0], first_s), min(self.peak_s + DISCHARGE_SPAN_S[1], last_s)

    def index_at(self, time_s: float) -> int:
        return int(np.argmin(np.abs(self.times_s - time_s)))
