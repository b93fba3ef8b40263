"""Recordings made for tests. Files are written by edfio, which the product does not use."""

from dataclasses import dataclass
from functools import cache

import edfio
import numpy as np

from eegview.evaluation.simulated_eeg import simulate_spikes
from eegview.io.labels import StoredChannel, resolve_channels
from eegview.io.template import template_head
from eegview.signals.recording import Recording, Segment

TEN_TWENTY = [
    *("Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz"),
    *("C4", "T8", "P7", "P3", "Pz", "P4", "P8", "O1", "O2"),
]
SPIKY_TIMES_S = (3.0, 14.5, 26.25)
SPIKY_FOCUS_MM = (-42.0, 24.0, 34.0)


@dataclass(frozen=True)
class ArraySamples:
    pieces: tuple

    def read(self, segment, start, stop, channels):
        return self.pieces[segment][list(channels), start:stop].astype(float)


def in_memory(data, labels=TEN_TWENTY, rate_hz=256.0, starts_s=(0.0,)):
    """The data are split evenly among the segments."""
    pieces = tuple(np.array_split(data, len(starts_s), axis=1))
    channels = resolve_channels([StoredChannel(label, rate_hz, "uV", True) for label in labels])
    segments = tuple(Segment(s, piece.shape[1]) for s, piece in zip(starts_s, pieces, strict=True))
    return Recording("memory", channels, rate_hz, segments, ArraySamples(pieces))


def save_edf(path, data, labels=TEN_TWENTY, rate_hz=256, unit="uV", annotations=None, **options):
    rates_hz = np.broadcast_to(rate_hz, len(labels)).tolist()
    signals = [
        edfio.EdfSignal(np.array(row), rate, label=label, physical_dimension=unit)
        for row, label, rate in zip(data, labels, rates_hz, strict=True)
    ]
    edfio.Edf(signals, annotations=annotations, **options).write(path)
    return path


@cache
def spiky_data(times_s=SPIKY_TIMES_S, duration_s=30, near_mm=SPIKY_FOCUS_MM):
    axis_s = np.arange(duration_s * 256) / 256
    return simulate_spikes(template_head(), TEN_TWENTY, near_mm, times_s, axis_s, seed=0).data_uv


def spiky_edf(path):
    return save_edf(path, spiky_data())
