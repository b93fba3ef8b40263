"""Cutting events out of a recording, and aligning them."""

from collections.abc import Sequence

import numpy as np
import scipy

from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.signals.filters import Band
from eegview.signals.peaks import field_power, nearest_summit
from eegview.signals.potentials import Potentials
from eegview.signals.recording import Recording, Stretch

RATE_HZ = 500.0  # fine enough to find the middle of a flank in a 128 Hz recording
_LARGEST_SHIFT_S = 0.06
_MATCHED_S = 0.07
_SUMMIT_REACH_S = 0.03
ALIGNMENT_REACH_S = 2 * _LARGEST_SHIFT_S + _SUMMIT_REACH_S


def check_inside(recording: Recording, time_s: float) -> None:
    if recording.segment_at(time_s) is None:
        inside = 0 <= time_s < recording.duration_s
        raise InputError(
            f"The mark at {time_s:g} s lies {'in a gap of' if inside else 'outside'} the recording "
            f"{recording.name}, which runs from 0 to {recording.duration_s:g} s. "
            "Give times in seconds from its start."
        )


def read_epoch(
    recording: Recording, potentials: Potentials, band: Band, time_s: float, reach_s: float
) -> Stretch:
    """The signal round an event, from its own segment alone, at no less than `RATE_HZ`."""
    stretches = potentials.read(recording, time_s - reach_s, time_s + reach_s, band)
    own = next(s for s in stretches if time_s < s.stop_s)
    factor = int(np.ceil(RATE_HZ / own.rate_hz))
    if factor > 1 and own.data.shape[1] > 1:
        data = scipy.signal.resample_poly(own.data, factor, 1, axis=1, padtype="line")
        return Stretch(own.start_s, own.rate_hz * factor, data.astype(np.float32))
    return Stretch(own.start_s, own.rate_hz, own.data.astype(np.float32))


def offsets_within(half_s: float) -> Floats:
    steps = round(half_s * RATE_HZ)
    return np.arange(-steps, steps + 1) / RATE_HZ


def sample_at(stretch: Stretch, times_s: Floats) -> Floats:
    """Linear interpolation, with zeros outside the stretch."""
    last = stretch.data.shape[1] - 1
    position = np.clip((times_s - stretch.start_s) * stretch.rate_hz, 0, last)
    before = position.astype(int)
    weight = position - before
    after = np.minimum(before + 1, last)
    inside = (times_s >= stretch.start_s) & (times_s < stretch.stop_s)
    return (stretch.data[:, before] * (1 - weight) + stretch.data[:, after] * weight) * inside


def best_match_s(epoch: Stretch, mark_s: float, template: Floats) -> float:
    """Where near the mark the epoch is most like the template."""
    shifts_s = offsets_within(_LARGEST_SHIFT_S)
    # On one grid, so that a mark's last digits do not change the average.
    mark_s = round(mark_s * RATE_HZ) / RATE_HZ
    products = template.T @ sample_at(epoch, mark_s + offsets_within(_MATCHED_S + _LARGEST_SHIFT_S))
    rows = np.arange(len(products))[:, None]
    match = products[rows, rows + np.arange(len(shifts_s))].sum(axis=0)
    return float(mark_s + shifts_s[np.argmax(match)])


def align(epochs: Sequence[Stretch], marks_s: Floats) -> tuple[Floats, Floats]:
    """Each event's peak, and the template that they share, centred on the field's peak."""
    matched_s = offsets_within(_MATCHED_S)
    marks_s = np.round(marks_s * RATE_HZ) / RATE_HZ
    peaks_s = marks_s.copy()

    def summed() -> Floats:
        pairs = zip(epochs, peaks_s, strict=True)
        return np.sum([sample_at(epoch, peak_s + matched_s) for epoch, peak_s in pairs], axis=0)

    total = summed()
    for _ in range(3 if len(epochs) > 1 else 0):
        for index, epoch in enumerate(epochs):
            total -= sample_at(epoch, peaks_s[index] + matched_s)
            peaks_s[index] = best_match_s(epoch, marks_s[index], total)
            total += sample_at(epoch, peaks_s[index] + matched_s)
    # The reader's marks, not the matching, say which phase of the spike is its peak.
    peaks_s -= np.sort(peaks_s - marks_s)[len(marks_s) // 2]
    reach = round(_SUMMIT_REACH_S * RATE_HZ)
    peaks_s += matched_s[nearest_summit(field_power(summed()), len(matched_s) // 2, reach)]
    return peaks_s, summed()
