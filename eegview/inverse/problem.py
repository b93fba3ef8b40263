"""What every inverse method is given, and what it returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from eegview.anatomy.head import Space
from eegview.anatomy.sources import SourceSpace
from eegview.core.arrays import Floats, Ints, Mask
from eegview.core.progress import Progress
from eegview.forward.lead_field import LeadField
from eegview.signals.average import Average

_FRAME_STEP = 2
LeadFields = Callable[[Space, Progress], LeadField]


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
    time_s: float = 0.0
    """The instant that is reported. It lies in the window."""
    whitening: Floats | None = None
    """Rank by sensors."""
    is_pooled: bool = False
    """The columns are topographies with no order in time; only their covariance counts."""
    lead_fields: LeadFields | None = None

    def on(self, space: Space, progress: Progress) -> "Problem":
        """The same data, with other sources."""
        assert self.lead_fields is not None
        assert self.whitening is not None
        if (other := self.lead_fields(space, progress)).sources is self.sources:
            return self
        gain = np.tensordot(self.whitening, other.along_normals, 1)
        return replace(self, gain=gain, sources=other.sources)

    @property
    def index(self) -> int:
        return int(np.argmin(np.abs(self.times_s - self.time_s)))

    def at_sensors(self, whitened: Floats) -> Floats:
        return whitened if self.whitening is None else self._colouring @ whitened

    @cached_property
    def _colouring(self) -> Floats:
        assert self.whitening is not None
        return np.linalg.pinv(self.whitening)

    def frames(self, count: int) -> Ints:
        """Up to `count` columns round `time_s` and including it, for methods that pay for each."""
        if self.is_pooled:
            return np.arange(min(count, len(self.times_s)))
        offsets = _FRAME_STEP * (np.arange(count) - count // 3)
        return np.unique(np.clip(self.index + offsets, 0, len(self.times_s) - 1))

    @property
    def in_window(self) -> Mask:
        start_s, stop_s = self.window_s
        return (self.times_s >= start_s - 1e-9) & (self.times_s <= stop_s + 1e-9)

    @property
    def windowed_data(self) -> Floats:
        return self.data[:, self.in_window]


@dataclass(frozen=True)
class Dipole:
    source: int
    """Its index in the source space."""
    extent: tuple[int, ...] = ()
    """The sources of its extent, or of its confidence volume."""


@dataclass(frozen=True, eq=False)
class Estimate:
    values: Floats
    """Sources by times, never negative. A map for the whole window has one column."""
    times_s: Floats
    unit: str
    window_s: tuple[float, float] | None = None
    """What a map with one column stands for."""
    warnings: tuple[str, ...] = ()
    is_power: bool = False
    """The values are squares of amplitudes."""
    signed: Floats | None = None
    """With fixed orientations, the amplitudes with their signs: positive outwards."""
    fitted: Floats | None = None
    """The whitened data that its currents or dipoles explain, at each of `times_s`."""
    dipoles: tuple[Dipole, ...] = ()
    """Of methods that find separate sources, the most important first."""
    facts: Mapping[str, float] = field(default_factory=dict)
    """Figures to report, by names with their unit, such as `confidence_volume_cm3`."""
    members: tuple["Member", ...] = ()
    """Of a consensus."""

    @cached_property
    def strongest(self) -> Floats:
        """The map with the highest value."""
        return self.values[:, self.values.max(axis=0).argmax()]

    @property
    def is_static(self) -> bool:
        return len(self.times_s) == 1

    def at(self, time_s: float) -> Floats:
        return self.values[:, self.index_at(time_s)]

    def amplitudes_at(self, time_s: float) -> Floats:
        return np.sqrt(self.at(time_s)) if self.is_power else self.at(time_s)

    def index_at(self, time_s: float) -> int:
        return int(np.argmin(np.abs(self.times_s - time_s)))


@dataclass(frozen=True, eq=False)
class Member:
    name: str
    estimate: Estimate
    sources: SourceSpace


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
    time_s: float,
    lead_fields: LeadFields | None = None,
) -> Problem:
    """The lead field's rows must be the average's sites."""
    whiten = whitener(average.noise_covariance, average.projector)
    kept = slice(average.index_at(span_s[0]), average.index_at(span_s[1]) + 1)
    return Problem(
        np.tensordot(whiten, lead_field.along_normals, 1),
        whiten @ average.data[:, kept],
        average.times_s[kept],
        window_s,
        lead_field.sources,
        time_s,
        whiten,
        average.is_pooled,
        lead_fields,
    )


def over_window(estimate: Estimate, window_s: tuple[float, float]) -> Estimate:
    """One map, by the mean power over the window."""
    if estimate.is_static:
        return replace(estimate, window_s=estimate.window_s or window_s)
    inside = (estimate.times_s >= window_s[0] - 1e-9) & (estimate.times_s <= window_s[1] + 1e-9)
    values = estimate.values[:, inside]
    mean = values.mean(axis=1) if estimate.is_power else np.sqrt(np.mean(values**2, axis=1))
    times_s = np.array([np.mean(window_s)])
    return replace(
        estimate, values=mean[:, None], times_s=times_s, window_s=window_s, signed=None, fitted=None
    )
