"""What every inverse method is given, and what it returns."""

from dataclasses import dataclass

import numpy as np

from eegview.anatomy.sources import SourceSpace
from eegview.core.arrays import Floats, Mask
from eegview.forward.lead_field import LeadField
from eegview.signals.average import Average


@dataclass(frozen=True, eq=False)
class Problem:
    """Data and lead field, whitened within the data's rank: the noise has unit covariance."""

    gain: Floats
    """Rank by sources by orientations."""
    data: Floats
    """Rank by times."""
    times_s: Floats
    window_s: tuple[float, float]
    """The stretch that methods which need several samples work on."""
    sources: SourceSpace

    @property
    def in_window(self) -> Mask:
        start_s, stop_s = self.window_s
        return (self.times_s >= start_s - 1e-9) & (self.times_s <= stop_s + 1e-9)

    @property
    def windowed_data(self) -> Floats:
        return self.data[:, self.in_window]


@dataclass(frozen=True, eq=False)
class Estimate:
    values: Floats
    """Sources by times, never negative. A map for the whole window has one column."""
    times_s: Floats
    unit: str
    window_s: tuple[float, float] | None = None
    """What a map with one column stands for."""
    warnings: tuple[str, ...] = ()

    @property
    def is_static(self) -> bool:
        return len(self.times_s) == 1

    def at(self, time_s: float) -> Floats:
        return self.values[:, np.argmin(np.abs(self.times_s - time_s))]


def static_estimate(values: Floats, window_s: tuple[float, float], unit: str) -> Estimate:
    return Estimate(values[:, None], np.array([np.mean(window_s)]), unit, window_s)


def whitener(noise_covariance: Floats, projector: Floats) -> Floats:
    """Rank by sensors. It also applies the projector."""
    rank = round(float(np.trace(projector)))
    variances, directions = np.linalg.eigh(projector @ noise_covariance @ projector)
    return (directions[:, -rank:] / np.sqrt(variances[-rank:])).T @ projector


def pose_problem(
    average: Average,
    lead_field: LeadField,
    span_s: tuple[float, float],
    window_s: tuple[float, float],
) -> Problem:
    """The lead field's rows must be the average's sites."""
    whiten = whitener(average.noise_covariance, average.projector)
    kept = slice(average.index_at(span_s[0]), average.index_at(span_s[1]) + 1)
    return Problem(
        np.tensordot(whiten, lead_field.gain, 1),
        whiten @ average.data[:, kept],
        average.times_s[kept],
        window_s,
        lead_field.sources,
    )
