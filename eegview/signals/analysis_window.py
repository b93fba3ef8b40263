"""Ding's analysis window: the full width at half maximum in the strongest frequency bin."""

import numpy as np

from eegview.core.arrays import Floats
from eegview.signals.atoms.svd import principal_axes

# From sharp waves to the briefest spikes; below this band the slow wave would always win.
_FREQUENCIES_HZ = np.geomspace(6.0, 60.0, 24)
# The wavelet's deviation in time, in periods. More would measure the wavelet, not the spike.
_DEVIATION_PERIODS = 0.4
_NEAR_S = 0.04
_REACH_S = 1.0
_MOST_COMPONENTS = 16


def ding_window(data: Floats, times_s: Floats, near_s: float) -> tuple[float, float]:
    """For an average [sites, times] whose spike peaks near `near_s`; never beyond `times_s`."""
    distances_s = np.abs(times_s - near_s)
    distances_s -= distances_s.min()
    kept = distances_s <= _REACH_S
    data, times_s, near = data[:, kept], times_s[kept], distances_s[kept] <= _NEAR_S
    if len(times_s) < 2:
        return float(times_s[0]), float(times_s[0])
    power = _wavelet_power(data, 1 / (times_s[1] - times_s[0]))
    strongest = power[power[:, near].max(axis=1).argmax()]
    peak = int(np.flatnonzero(near)[strongest[near].argmax()])
    if strongest[peak] <= 0:
        return float(times_s[near][0]), float(times_s[near][-1])
    return (
        _half_way_down_s(strongest[peak::-1], times_s[peak::-1]),
        _half_way_down_s(strongest[peak:], times_s[peak:]),
    )


def _wavelet_power(data: Floats, rate_hz: float) -> Floats:
    """Morlet power summed over the sites: [frequencies, times]."""
    data = data - data.mean(axis=1, keepdims=True)
    courses = principal_axes(data, _MOST_COMPONENTS) @ data
    length = data.shape[1]
    # Continuing the end values keeps an offset from looking like a step.
    padding = int(rate_hz / 2) + 1
    spectra = np.fft.fft(np.pad(courses, ((0, 0), (padding, padding)), mode="edge"))
    axis_hz = np.fft.fftfreq(spectra.shape[1], 1 / rate_hz)
    rows = []
    for frequency_hz in _FREQUENCIES_HZ[: max(np.searchsorted(_FREQUENCIES_HZ, rate_hz / 3), 1)]:
        deviation_hz = frequency_hz / (2 * np.pi * _DEVIATION_PERIODS)
        bell = np.exp(-0.5 * ((axis_hz - frequency_hz) / deviation_hz) ** 2)
        # So short a wavelet needs its mean taken out.
        bell -= bell[0] * np.exp(-0.5 * (axis_hz / deviation_hz) ** 2)
        filtered = np.fft.ifft(spectra * bell)[:, padding : padding + length]
        rows.append((np.abs(filtered) ** 2).sum(axis=0))
    return np.array(rows)


def _half_way_down_s(power: Floats, times_s: Floats) -> float:
    """When the power first falls to half of its first value, or else the last time."""
    half = power[0] / 2
    below = np.flatnonzero(power < half)
    if not len(below):
        return float(times_s[-1])
    around = [below[0], below[0] - 1]
    return float(np.interp(half, power[around], times_s[around]))
