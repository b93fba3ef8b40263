"""A recording in overlapping blocks, at one rate whatever its own."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np
import scipy

from eegview.core.arrays import Floats, Ints, Mask
from eegview.core.progress import Progress
from eegview.signals.filters import Band, apply_band
from eegview.signals.potentials import Potentials
from eegview.signals.recording import Recording, Stretch

Spans = Sequence[tuple[float, float]]

RATE_HZ = 200.0
_BLOCK_S = 30.0
_MARGIN_S = 3.0
_EDGE_S = 0.1  # nearer to an edge, the filters' mirror image passes for a peak
_SHORTEST_S = 0.5
_WIDE_BANDS = (Band(1.0, 45.0, 50.0), Band(None, None, 60.0))
SHARP_BAND = Band(8.0, 32.0)


@dataclass(frozen=True, eq=False)
class Block:
    """Sites by time. `wide` keeps the waves' shapes; `sharp` only their spiky part."""

    start_s: float
    rate_hz: float
    wide: Floats
    sharp: Floats
    spread: Floats
    """Each site's usual size of `sharp`, as a standard deviation that events do not inflate."""
    searched: Mask
    """The samples that are this block's own, and not to be avoided."""
    ecg: Floats

    def samples(self, duration_s: float) -> int:
        return round(duration_s * self.rate_hz)

    def time_s(self, sample: int) -> float:
        return float(self.start_s + sample / self.rate_hz)

    def around(self, sample: int, start_s: float, stop_s: float) -> Ints:
        """Sample numbers relative to an event, mirrored where they would leave the block."""
        wanted = sample + np.arange(self.samples(start_s), self.samples(stop_s) + 1)
        last = self.wide.shape[1] - 1
        return last - np.abs(wanted % (2 * last) - last)


def read_blocks(
    recording: Recording, potentials: Potentials, avoid: Spans, progress: Progress, text: str
) -> Iterator[Block]:
    """Blocks that are flat or wholly avoided are left out. None spans a gap."""
    if len(potentials.sites) < 2:
        return
    spans_s = np.reshape(avoid, (-1, 2))
    channels = [*potentials.channels, *recording.indices_of("ecg")[:1]]
    for first_s, last_s in recording.segments_s:
        if last_s - first_s < _SHORTEST_S:
            continue
        count = max(round((last_s - first_s) / _BLOCK_S), 1)
        edges_s = np.linspace(first_s + _EDGE_S, last_s - _EDGE_S, count + 1)
        for start_s, stop_s in pairwise(edges_s):
            progress.report(start_s / recording.duration_s, text)
            read_s = max(start_s - _MARGIN_S, first_s), min(stop_s + _MARGIN_S, last_s)
            raw = max(recording.read(*read_s, channels), key=lambda s: s.data.shape[1])
            block = _prepare(raw, potentials, (start_s, stop_s), spans_s)
            if block is not None:
                yield block
    progress.report(1.0, text)


def at_working_rate(raw: Stretch) -> Stretch:
    ratio = Fraction(RATE_HZ / raw.rate_hz).limit_denominator(max(64, int(raw.rate_hz / 100)))
    data = np.nan_to_num(raw.data, posinf=0, neginf=0)
    # The resampler would turn an offset into a ripple.
    data = data - data.mean(axis=1, keepdims=True)
    data = scipy.signal.resample_poly(
        data, ratio.numerator, ratio.denominator, axis=1, padtype="edge"
    )
    return Stretch(raw.start_s, raw.rate_hz * float(ratio), data)


def robust_spread(data: Floats) -> Floats:
    return np.median(np.abs(data), axis=-1) / 0.6745


def site_spread(sharp: Floats) -> Floats:
    spread = np.maximum(robust_spread(sharp[:, ::3]), 1e-6 * np.abs(sharp).max())
    # Sites near the average's own zero are quiet by accident.
    return np.maximum(spread, 0.7 * np.median(spread))


def _prepare(
    raw: Stretch, potentials: Potentials, own_s: tuple[float, float], avoid_s: Floats
) -> Block | None:
    count = len(potentials.channels)
    stretch = at_working_rate(raw)
    times_s, rate_hz, data = stretch.times_s, stretch.rate_hz, stretch.data
    # A paused amplifier repeats one value, which says nothing about the background.
    changes = (raw.data[:count, 1:] != raw.data[:count, :-1]).any(axis=0)
    usable = np.interp(times_s, raw.times_s[1:], changes) > 0
    for start_s, stop_s in avoid_s[(avoid_s[:, 1] >= raw.start_s) & (avoid_s[:, 0] <= raw.stop_s)]:
        usable &= (times_s < start_s) | (times_s > stop_s)
    searched = usable & (times_s >= own_s[0]) & (times_s < own_s[1])
    if not searched.any():
        return None
    for band in _WIDE_BANDS:
        data = apply_band(data, rate_hz, band)
    wide = potentials.matrix @ data[:count]
    sharp = apply_band(wide, rate_hz, SHARP_BAND)
    if not sharp[:, searched].any():
        return None
    spread = site_spread(sharp[:, usable])
    return Block(raw.start_s, rate_hz, wide, sharp, spread, searched, data[count:])
