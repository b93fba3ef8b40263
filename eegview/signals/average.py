"""What a group's events amount to: the signal that is localized, with its noise."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from eegview.core.arrays import Floats
from eegview.signals.recording import Site

DISCHARGE_SPAN_S = (-0.1, 0.2)


@dataclass(frozen=True, eq=False)
class Average:
    """Sites by times, each in its unit. Time zero is the spike's peak, or the stimulus."""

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
    parts: Floats | None = None
    """Single events, by sites by times; of many, an evenly spread choice."""

    @property
    def projector(self) -> Floats:
        """Gives a lead field the data's reference."""
        basis = linalg.orth(self.unmeasured.T) if len(self.unmeasured) else self.unmeasured.T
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


def shown_rows(units: Sequence[str]) -> list[int]:
    """One picture has one unit: EEG if there is any, else the magnetometers."""
    unit = next((unit for unit in ("µV", "fT") if unit in units), units[0])
    return [row for row, own in enumerate(units) if own == unit]


def of_one_unit(average: Average) -> Average:
    rows = shown_rows([site.unit for site in average.sites])
    return replace(
        average,
        sites=tuple(average.sites[row] for row in rows),
        data=average.data[rows],
        parts=None,
        noise_covariance=average.noise_covariance[np.ix_(rows, rows)],
        unmeasured=average.unmeasured[:, rows],
    )
