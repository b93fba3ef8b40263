"""Aligning and averaging the events of a group."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, signal

from eegview.core.arrays import Floats
from eegview.core.errors import InputError, count_of, list_names
from eegview.core.progress import SILENT, Progress
from eegview.signals.background import Span, estimate_background
from eegview.signals.filters import SPIKE_BAND, Band
from eegview.signals.peaks import field_power, nearest_summit, rising_flank
from eegview.signals.potentials import Potentials, electrode_potentials
from eegview.signals.recording import Recording, Site, Stretch

HALF_EPOCH_S = 0.5
RATE_HZ = 500.0  # fine enough to find the middle of a flank in a 128 Hz recording
_LARGEST_SHIFT_S = 0.06
_MATCHED_S = 0.07
_SUMMIT_REACH_S = 0.03


@dataclass(frozen=True, eq=False)
class Average:
    """Potentials in µV, sites by times. Time zero is the spike's peak."""

    sites: tuple[Site, ...]
    times_s: Floats
    data: Floats
    noise_covariance: Floats
    """Of the average, not of one event."""
    unmeasured: Floats
    """Rows are topographies that the referencing has taken out of the data."""
    event_times_s: tuple[float, ...]
    onset_s: float
    half_rise_s: float
    warnings: tuple[str, ...] = ()

    @property
    def projector(self) -> Floats:
        """Gives a lead field the data's reference."""
        basis = linalg.orth(self.unmeasured.T)
        return np.eye(len(self.sites)) - basis @ basis.T

    def index_at(self, time_s: float) -> int:
        return int(np.argmin(np.abs(self.times_s - time_s)))


def average_spikes(
    recording: Recording,
    times_s: Sequence[float],
    leave_out: Collection[int] = (),
    avoid: Sequence[Span] = (),
    band: Band = SPIKE_BAND,
    progress: Progress = SILENT,
) -> Average:
    """Average the spikes near `times_s`. The noise is taken from outside them and `avoid`."""
    for time_s in times_s:
        check_inside(recording, time_s)
    potentials, warnings = _usable_potentials(recording, times_s, leave_out)
    reach_s = HALF_EPOCH_S + 2 * _LARGEST_SHIFT_S + _SUMMIT_REACH_S
    stretches = []
    for done, time_s in enumerate(times_s):
        progress.report(0.6 * done / len(times_s), "Averaging")
        stretches.append(_read_round(recording, potentials, band, time_s, reach_s))

    # On one grid, so that a mark's last digits do not change the average.
    peaks_s = _align(stretches, np.round(np.array(times_s) * RATE_HZ) / RATE_HZ)
    offsets_s = _offsets(HALF_EPOCH_S)
    total, counts = np.zeros((len(potentials.sites), len(offsets_s))), np.zeros(len(offsets_s))
    clipped = 0
    for stretch, peak_s in zip(stretches, peaks_s, strict=True):
        covered = (peak_s + offsets_s >= stretch.start_s) & (peak_s + offsets_s < stretch.stop_s)
        total += _sample(stretch, peak_s + offsets_s)
        counts += covered
        clipped += not covered.all()
    if clipped:
        warnings.append(
            f"The epoch of {count_of(clipped, 'mark')} was clipped at a gap or an end of the "
            "recording."
        )
    data, offsets_s = total[:, counts > 0] / counts[counts > 0], offsets_s[counts > 0]

    spans = [*avoid, *((time_s, time_s) for time_s in times_s)]
    noise = estimate_background(recording, potentials, band, times_s, spans, progress.part(0.6, 1))
    if noise.warning:
        warnings.append(noise.warning)
    peak = int(np.argmin(np.abs(offsets_s)))
    onset_s, half_rise_s = rising_flank(field_power(data), offsets_s, peak)
    return Average(
        potentials.sites,
        offsets_s,
        data,
        noise.covariance / len(times_s),
        potentials.unmeasured,
        tuple(peaks_s.round(6).tolist()),
        onset_s,
        half_rise_s,
        tuple(warnings),
    )


def check_inside(recording: Recording, time_s: float) -> None:
    if recording.segment_at(time_s) is None:
        inside = 0 <= time_s < recording.duration_s
        raise InputError(
            f"The mark at {time_s:g} s lies {'in a gap of' if inside else 'outside'} the recording "
            f"{recording.name}, which runs from 0 to {recording.duration_s:g} s. "
            "Give times in seconds from its start."
        )


def _usable_potentials(
    recording: Recording, times_s: Sequence[float], leave_out: Collection[int]
) -> tuple[Potentials, list[str]]:
    eeg = [index for index in recording.indices_of("eeg") if index not in leave_out]
    live = np.zeros(len(eeg), bool)
    for time_s in times_s[:: max(len(times_s) // 8, 1)]:
        for stretch in recording.read(time_s - 1, time_s + 1, eeg):
            live |= np.ptp(stretch.data, axis=1) > 0
    flat = [index for index, is_live in zip(eeg, live, strict=True) if not is_live]
    potentials = electrode_potentials(recording, {*flat, *leave_out})
    if len(potentials.sites) < 2:
        cause = "is flat at the marks" if len(flat) > 1 else "has too few known EEG electrodes"
        raise InputError(
            f"{recording.name} {cause}, so there is nothing to average. Check the marks' times, "
            "and that the channels bear 10-20 names such as Fp1 or T3."
        )
    repeated = sorted(set(eeg) - set(flat) - set(potentials.channels))
    warnings = [
        f"{cause}: {list_names(recording.channels[index].label for index in indices)}."
        for cause, indices in (
            ("Flat channels were left out", flat),
            ("Channels that duplicate an earlier label were left out", repeated),
        )
        if indices
    ]
    return potentials, warnings


def _read_round(
    recording: Recording, potentials: Potentials, band: Band, time_s: float, reach_s: float
) -> Stretch:
    """The signal round an event, from its own segment alone, at about the average's rate."""
    stretches = potentials.read(recording, time_s - reach_s, time_s + reach_s, band)
    own = next(s for s in stretches if time_s < s.stop_s)
    factor = int(np.ceil(RATE_HZ / own.rate_hz))
    if factor > 1 and own.data.shape[1] > 1:
        data = signal.resample_poly(own.data, factor, 1, axis=1, padtype="line")
        return Stretch(own.start_s, own.rate_hz * factor, data.astype(np.float32))
    return Stretch(own.start_s, own.rate_hz, own.data.astype(np.float32))


def _offsets(half_s: float) -> Floats:
    steps = round(half_s * RATE_HZ)
    return np.arange(-steps, steps + 1) / RATE_HZ


def _sample(stretch: Stretch, times_s: Floats) -> Floats:
    """Linear interpolation, with zeros outside the stretch."""
    last = stretch.data.shape[1] - 1
    position = np.clip((times_s - stretch.start_s) * stretch.rate_hz, 0, last)
    before = position.astype(int)
    weight = position - before
    after = np.minimum(before + 1, last)
    inside = (times_s >= stretch.start_s) & (times_s < stretch.stop_s)
    return (stretch.data[:, before] * (1 - weight) + stretch.data[:, after] * weight) * inside


def _align(stretches: Sequence[Stretch], marks_s: Floats) -> Floats:
    """Shift each event to match the mean of the others, then all to the field's peak."""
    matched_s, shifts_s = _offsets(_MATCHED_S), _offsets(_LARGEST_SHIFT_S)
    searched_s = _offsets(_MATCHED_S + _LARGEST_SHIFT_S)
    peaks_s = marks_s.copy()
    total = np.sum([_sample(s, t + matched_s) for s, t in zip(stretches, peaks_s, strict=True)], 0)
    for _ in range(3 if len(stretches) > 1 else 0):
        for index, stretch in enumerate(stretches):
            total -= _sample(stretch, peaks_s[index] + matched_s)
            products = total.T @ _sample(stretch, marks_s[index] + searched_s)
            match = [np.trace(products, offset=lag) for lag in range(len(shifts_s))]
            peaks_s[index] = marks_s[index] + shifts_s[np.argmax(match)]
            total += _sample(stretch, peaks_s[index] + matched_s)
    # The reader's marks, not the matching, say which phase of the spike is its peak.
    peaks_s -= np.sort(peaks_s - marks_s)[len(marks_s) // 2]
    total = np.sum([_sample(s, t + matched_s) for s, t in zip(stretches, peaks_s, strict=True)], 0)
    reach = round(_SUMMIT_REACH_S * RATE_HZ)
    return peaks_s + matched_s[nearest_summit(field_power(total), len(matched_s) // 2, reach)]
