"""Making a recording out of a file whose samples run on across its pauses."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from threading import Lock

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.errors import InputError, count_of, list_names
from eegview.io.labels import StoredChannel, resolve_channels
from eegview.io.limits import check_channel_count, check_rate
from eegview.signals.recording import Annotation, Recording, Segment

ReadRange = Callable[[int, int, Sequence[int]], Floats]
"""(start, stop, channels) by the file's own count of samples, in µV, fT or fT/cm."""

_LARGEST_SAMPLE = 1e30
_PROBES, _PROBE_SAMPLES = 8, 256


@dataclass(frozen=True)
class Pause:
    sample: int
    """The first sample after it."""
    resumes_s: float | None = None
    """That sample's time from the start, where the file gives it."""
    gap_s: float | None = None
    """Or the length of the pause, where the file gives that."""
    filler: int = 0
    """The samples before `sample` that stand in for the pause."""


@dataclass(frozen=True)
class Source:
    """A file as its reader sees it. Annotations count recorded time, without the pauses."""

    path: Path
    channels: Sequence[StoredChannel]
    sample_count: int
    read: ReadRange
    annotations: Sequence[Annotation] = ()
    pauses: Sequence[Pause] = ()
    start: datetime | None = None
    flagged_channels: tuple[int, ...] = ()
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class FileSamples:
    path: Path
    read_range: ReadRange
    first_samples: tuple[int, ...]
    lock: Lock = field(default_factory=Lock)

    def read(self, segment: int, start: int, stop: int, channels: Sequence[int]) -> Floats:
        if not len(channels) or stop <= start:
            return np.zeros((len(channels), max(stop - start, 0)))
        first = self.first_samples[segment]
        with self.lock:
            data = self.read_range(first + start, first + stop, channels)
        return np.where(np.abs(data) < _LARGEST_SAMPLE, data, 0.0)


def assemble(source: Source) -> Recording:
    check_channel_count(source.path, len(source.channels))
    rate_hz = source.channels[0].rate_hz
    check_rate(source.path, rate_hz)
    firsts, segments, unknown = _segments(source, rate_hz)
    if not segments:
        raise InputError(f"{source.path} holds no samples. Copy or export it again.")

    def placed(entry: Annotation) -> Annotation:
        index = max(bisect_right(firsts, entry.time_s * rate_hz + 0.25) - 1, 0)
        shift_s = segments[index].start_s - firsts[index] / rate_hz
        return replace(entry, time_s=round(entry.time_s + shift_s, 7))

    warnings = [*source.warnings, *_missing_value_warnings(source)]
    if unknown:
        warnings.append(
            f"The file has {count_of(unknown, 'pause')} of unknown length. The stretches are laid "
            "end to end, so later clock times may be too early."
        )
    return Recording(
        name=source.path.name,
        channels=resolve_channels(source.channels),
        rate_hz=rate_hz,
        segments=tuple(segments),
        samples=FileSamples(source.path, source.read, tuple(firsts)),
        annotations=tuple(sorted(map(placed, source.annotations), key=lambda a: a.time_s)),
        start=source.start,
        warnings=tuple(warnings),
        flagged_channels=source.flagged_channels,
    )


def _segments(source: Source, rate_hz: float) -> tuple[list[int], list[Segment], int]:
    """Each segment with its first sample in the file, and the count of gaps of unknown length."""
    firsts, segments, unknown = [], [], 0
    first, start_s = 0, 0.0
    for pause in sorted(source.pauses, key=lambda pause: pause.sample):
        stop = min(pause.sample - pause.filler, source.sample_count)
        if pause.sample <= first or stop == source.sample_count:
            continue
        gap_s = pause.filler / rate_hz if pause.filler else pause.gap_s
        stop_s = start_s + max(stop - first, 0) / rate_hz
        if pause.resumes_s is not None:
            gap_s = pause.resumes_s - stop_s
            if abs(gap_s) <= 1.5 / rate_hz:
                continue
        if gap_s is None or not 0 < gap_s < 1e9:
            gap_s, unknown = 0.0, unknown + 1
        if stop > first:
            firsts.append(first)
            segments.append(Segment(start_s, stop - first))
        first, start_s = pause.sample, stop_s + gap_s
    if first < source.sample_count:
        firsts.append(first)
        segments.append(Segment(start_s, source.sample_count - first))
    return firsts, segments, unknown


def _missing_value_warnings(source: Source) -> list[str]:
    """Probing to the very end also finds a data file that is shorter than its header says."""
    channels = range(len(source.channels))
    affected = np.zeros(len(channels), bool)
    length = min(_PROBE_SAMPLES, source.sample_count)
    for first in np.unique(np.linspace(0, source.sample_count - length, _PROBES, dtype=int)):
        data = source.read(int(first), int(first) + length, channels)
        affected |= ~(np.abs(data) < _LARGEST_SAMPLE).all(axis=1)
    labels = [source.channels[index].label for index in np.flatnonzero(affected).tolist()]
    return [f"Samples of {list_names(labels)} are not numbers: read as zero."] if labels else []
