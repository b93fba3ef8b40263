"""A recording whose samples stay on disk until a time range is asked for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, Protocol

import numpy as np

from eegview.core.arrays import Floats
from eegview.signals.meg import MegSetup

ChannelKind = Literal["eeg", "mag", "grad", "ecg", "eog", "emg", "resp", "stim", "misc", "unknown"]


@dataclass(frozen=True)
class Site:
    """A place on the head, as the file names it (T3) and in the 10-05 system (T7)."""

    name: str
    electrode: str | None = None
    unit: str = "µV"

    @property
    def key(self) -> str:
        return self.electrode or self.name


@dataclass(frozen=True)
class Channel:
    label: str
    kind: ChannelKind
    site: Site
    rate_hz: float
    header_unit: str
    is_voltage: bool
    reference: Site | None = None
    """None for the amplifier's common reference."""
    is_bipolar: bool = False

    @property
    def title(self) -> str:
        if self.reference is not None and self.is_bipolar:
            return f"{self.site.name}-{self.reference.name}"
        return self.site.name


@dataclass(frozen=True)
class Annotation:
    time_s: float
    duration_s: float
    text: str


@dataclass(frozen=True)
class Segment:
    """An unbroken stretch of the recording."""

    start_s: float
    sample_count: int


@dataclass(frozen=True)
class ReadyAverage:
    """A segment that is already an average of `count` events, which lie at `zero_s`."""

    name: str
    zero_s: float
    count: int


@dataclass(frozen=True)
class Stretch:
    """Samples in memory, channels by time, with no gap inside."""

    start_s: float
    rate_hz: float
    data: Floats

    @property
    def times_s(self) -> Floats:
        return self.start_s + np.arange(self.data.shape[1]) / self.rate_hz

    @property
    def stop_s(self) -> float:
        return self.start_s + self.data.shape[1] / self.rate_hz

    def cut(self, start_s: float, stop_s: float) -> "Stretch":
        first, last = _sample_range(start_s, stop_s, self.start_s, self.rate_hz, self.data.shape[1])
        return Stretch(self.start_s + first / self.rate_hz, self.rate_hz, self.data[:, first:last])


class Samples(Protocol):
    def read(self, segment: int, start: int, stop: int, channels: Sequence[int]) -> Floats:
        """Samples of one segment at the recording's rate; in µV, fT or fT/cm. Thread-safe."""


@dataclass(frozen=True, eq=False)
class Recording:
    name: str
    channels: tuple[Channel, ...]
    rate_hz: float
    """The rate at which every channel is delivered, whatever its own."""
    segments: tuple[Segment, ...]
    samples: Samples
    annotations: tuple[Annotation, ...] = ()
    start: datetime | None = None
    warnings: tuple[str, ...] = ()
    averages: tuple[ReadyAverage, ...] = ()
    """One for each segment in a file of averages; empty in a continuous recording."""
    flagged_channels: tuple[int, ...] = ()
    """Those that the file itself calls bad."""
    meg: MegSetup | None = None
    projectors: Floats | None = None
    """Rows are patterns over the channels, which the file says to take out."""
    gain: float = 1.0
    """The user's correction of scale and polarity, for all channels in the EEG's unit."""

    @property
    def segments_s(self) -> list[tuple[float, float]]:
        return [(s.start_s, s.start_s + s.sample_count / self.rate_hz) for s in self.segments]

    @property
    def duration_s(self) -> float:
        return self.segments_s[-1][1] if self.segments else 0.0

    def indices_of(self, kind: ChannelKind) -> list[int]:
        return [index for index, channel in enumerate(self.channels) if channel.kind == kind]

    def segment_at(self, time_s: float) -> tuple[float, float] | None:
        return next((span for span in self.segments_s if span[0] <= time_s < span[1]), None)

    def spread_times_s(self, count: int, length_s: float) -> list[float]:
        """The starts of up to `count` stretches from across the recording, none overlapping."""
        starts_s = [
            start_s + offset_s
            for start_s, stop_s in self.segments_s
            for offset_s in np.arange(0, max(stop_s - start_s - length_s / 2, 1e-9), length_s)
        ]
        return [float(start_s) for start_s in starts_s[:: -(-len(starts_s) // count) or 1]]

    def read(self, start_s: float, stop_s: float, channels: Sequence[int]) -> list[Stretch]:
        """One stretch for each segment that has samples in [start_s, stop_s)."""
        stretches = []
        for index, segment in enumerate(self.segments):
            first, last = _sample_range(
                start_s, stop_s, segment.start_s, self.rate_hz, segment.sample_count
            )
            if first < last:
                data = self.samples.read(index, first, last, channels)
                if self.gain != 1.0:
                    data = data * self._gains(channels)[:, None]
                stretches.append(
                    Stretch(segment.start_s + first / self.rate_hz, self.rate_hz, data)
                )
        return stretches

    def _gains(self, channels: Sequence[int]) -> Floats:
        units = {self.channels[index].header_unit for index in self.indices_of("eeg")}
        return np.array(
            [self.gain if self.channels[index].header_unit in units else 1.0 for index in channels]
        )


def _sample_range(
    start_s: float, stop_s: float, origin_s: float, rate_hz: float, count: int
) -> tuple[int, int]:
    def first_at_or_after(time_s: float) -> int:
        # The slack keeps a time that lies on a sample from rounding up to the next.
        return math.ceil(min(max((time_s - origin_s) * rate_hz - 1e-6, 0), count))

    return first_at_or_after(start_s), first_at_or_after(stop_s)
