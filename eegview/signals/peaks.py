"""Finding a spike's peak and its rising flank."""

import numpy as np

from eegview.core.arrays import Floats

_FLANK_S = 0.02
_LONGEST_RISE_S = 0.15


def snap_to_peak(
    traces: Floats, times_s: Floats, near_s: float, reach_s: float
) -> tuple[float, int]:
    """The time and the row of the sharpest extremum within reach, of either sign.

    Sharpness, not size: the slow wave after a spike is often the larger of the two.
    """
    if len(times_s) < 3:
        return near_s, 0
    step = max(round(_FLANK_S / (times_s[1] - times_s[0])), 1)
    padded = np.pad(traces, ((0, 0), (step, step)), mode="edge")
    sharpness = np.abs(2 * traces - padded[:, : -2 * step] - padded[:, 2 * step :])[:, 1:-1]
    slopes = np.diff(traces)
    distance = np.abs(times_s[1:-1] - near_s) / reach_s
    is_turn = (slopes[:, :-1] * slopes[:, 1:] <= 0) & (slopes[:, :-1] != 0) & (distance <= 1)
    if not is_turn.any():
        return near_s, 0
    scores = np.where(is_turn, sharpness * (1 - 0.4 * distance**2), -1)
    row, sample = np.unravel_index(np.argmax(scores), scores.shape)
    return float(times_s[sample + 1]), int(row)


def field_power(data: Floats) -> Floats:
    """Global field power of average-referenced data."""
    return np.sqrt(np.mean(data**2, axis=0))


def nearest_summit(power: Floats, index: int, reach: int) -> int:
    """The highest local maximum within reach of `index`, or else `index` itself."""
    inner = np.arange(max(index - reach, 1), min(index + reach + 1, len(power) - 1))
    summits = inner[(power[inner] >= power[inner - 1]) & (power[inner] > power[inner + 1])]
    return int(summits[np.argmax(power[summits])]) if summits.size else index


def rising_flank(power: Floats, times_s: Floats, peak: int) -> tuple[float, float]:
    """The times of the onset and of half the rise from the onset to the peak."""
    onset = peak
    while onset > 0 and times_s[peak] - times_s[onset] < _LONGEST_RISE_S:
        at_trough = power[onset - 1] > power[onset] and power[onset] < 0.7 * power[peak]
        if at_trough or power[onset] <= 0.1 * power[peak]:
            break
        onset -= 1
    flank = power[onset : peak + 1]
    # Half the spike's own amplitude, on a background that adds to it in power.
    level = np.sqrt(flank.min() ** 2 + (flank[-1] ** 2 - flank.min() ** 2) / 4) * (1 + 1e-12)
    below = int(np.flatnonzero(flank <= level)[-1])
    half = below + int(np.argmin(np.abs(flank[below : below + 2] - level)))
    return float(times_s[onset]), float(times_s[onset + half])
