"""Reading a range of samples from an EDF or BDF file, and no more of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import gcd
from pathlib import Path
from typing import BinaryIO

import numpy as np
import scipy

from eegview.core.arrays import Array, Floats
from eegview.core.errors import InputError
from eegview.io.edf.header import EdfHeader, EdfSignal

_WHOLE_RECORD_BYTES = 1 << 22
_RESAMPLING_MARGIN = 12
# Beyond this ratio the filter would take more memory than the samples; values are then held.
_MOST_RESAMPLING_FACTOR = 20_000


@dataclass(frozen=True)
class EdfColumn:
    """physical = digital · scale + offset"""

    signal: EdfSignal
    scale: float
    offset: float
    is_waveform: bool
    """A waveform is interpolated when its rate differs; a trigger or a reading is held."""
    bits: int | None = None
    """Where only some bits of a sample are its value."""


@dataclass(frozen=True)
class EdfSamples:
    path: Path
    header: EdfHeader
    columns: tuple[EdfColumn, ...]
    samples_per_record: int
    """At the rate that is delivered."""
    segment_records: tuple[range, ...]

    def read(self, segment: int, start: int, stop: int, channels: Sequence[int]) -> Floats:
        records = self.segment_records[segment]
        data = np.empty((len(channels), stop - start))
        alike: dict[tuple[int, bool], list[int]] = {}
        for row, channel in enumerate(channels):
            column = self.columns[channel]
            length = column.signal.samples_per_record
            factor = max(length, self.samples_per_record) // gcd(length, self.samples_per_record)
            resampled = column.is_waveform and 1 < factor <= _MOST_RESAMPLING_FACTOR
            alike.setdefault((length, resampled), []).append(row)
        try:
            with self.path.open("rb") as file:
                for (_, resampled), rows in alike.items():
                    signals = [self.columns[channels[row]].signal for row in rows]
                    read = self._resampled if resampled else self._held
                    data[rows] = read(file, signals, records, start, stop)
        except OSError as error:
            raise InputError(f"{self.path} can no longer be read: {error.strerror}.") from error
        for row, channel in enumerate(channels):
            if bits := self.columns[channel].bits:
                data[row] = data[row].astype(int) & bits
        data *= np.array([self.columns[channel].scale for channel in channels])[:, None]
        data += np.array([self.columns[channel].offset for channel in channels])[:, None]
        return data

    def _held(
        self, file: BinaryIO, signals: list[EdfSignal], records: range, start: int, stop: int
    ) -> Array:
        length = signals[0].samples_per_record
        if length == self.samples_per_record:
            return self._digital(file, signals, records, start, stop)
        own = np.arange(start, stop) * length // self.samples_per_record
        return self._digital(file, signals, records, int(own[0]), int(own[-1]) + 1)[:, own - own[0]]

    def _resampled(
        self, file: BinaryIO, signals: list[EdfSignal], records: range, start: int, stop: int
    ) -> Array:
        """Blocks start where the two rates share a sample, so that no read leaves a seam."""
        length = signals[0].samples_per_record
        up, down = Fraction(self.samples_per_record, length).as_integer_ratio()
        margin = -(-_RESAMPLING_MARGIN // min(up, down))
        first_block = max(start // up - margin, 0)
        last = min((stop // up + 1 + margin) * down, len(records) * length)
        own = self._digital(file, signals, records, first_block * down, last).astype(float)
        taps = _interpolation_taps(up, down)
        resampled = scipy.signal.resample_poly(own, up, down, axis=1, window=taps, padtype="edge")
        return resampled[:, start - first_block * up : stop - first_block * up]

    def _digital(
        self, file: BinaryIO, signals: list[EdfSignal], records: range, start: int, stop: int
    ) -> Array:
        length = signals[0].samples_per_record
        record_samples = self.header.record_bytes // self.header.sample_bytes
        touched = range(start // length, (stop - 1) // length + 1)
        if self.header.record_bytes <= _WHOLE_RECORD_BYTES and length < 16 * (stop - start):
            first = records[touched[0]] * record_samples
            block = self._run(file, first, len(touched) * record_samples).reshape(len(touched), -1)
            skip = start - touched[0] * length
            rows = [block[:, s.first_sample : s.first_sample + length].ravel() for s in signals]
            return np.array(rows)[:, skip : skip + stop - start]
        # Some files are one record of many minutes.
        pieces = []
        for record in touched:
            first, last = max(start - record * length, 0), min(stop - record * length, length)
            origin = records[record] * record_samples + first
            pieces.append([self._run(file, origin + s.first_sample, last - first) for s in signals])
        return np.hstack([np.array(piece) for piece in pieces])

    def _run(self, file: BinaryIO, first: int, count: int) -> Array:
        width = self.header.sample_bytes
        file.seek(self.header.header_bytes + first * width)
        stored = file.read(count * width)
        if len(stored) < count * width:
            raise InputError(f"{self.path} has been cut short since it was opened.")
        if width == 2:
            return np.frombuffer(stored, "<i2")
        # Overlapping 32-bit words whose upper three bytes are the sample.
        return np.ndarray((count,), "<i4", b"\0" + stored, strides=(3,)) >> 8


def _interpolation_taps(up: int, down: int) -> Floats:
    """A windowed sinc with every phase summing to one, so that a DC offset leaves no ripple."""
    factor = max(up, down)
    taps = scipy.signal.firwin(20 * factor + 1, 1 / factor, window=("kaiser", 5.0))
    phase = np.arange(len(taps)) % up
    return taps / (up * np.bincount(phase, taps)[phase])
