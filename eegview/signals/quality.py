"""Checks of a recording's amplitudes."""

from collections.abc import Sequence

import numpy as np

from eegview.core.arrays import Floats
from eegview.signals.filters import SPIKE_BAND, apply_band
from eegview.signals.recording import Recording

PLAUSIBLE_UV = (0.5, 500.0)
_SD_SPAN_S = 15 * 60.0
_BLOCK_SAMPLES = 4_000_000


def channel_sds(recording: Recording, channels: Sequence[int]) -> Floats:
    """Each channel's unfiltered standard deviation over at most the first 15 minutes."""
    count, mean, squares = 0, np.zeros(len(channels)), np.zeros(len(channels))
    step_s = _BLOCK_SAMPLES / (max(len(recording.channels), 1) * recording.rate_hz)
    stop_s = min(recording.duration_s, _SD_SPAN_S)
    for start_s in np.arange(0, stop_s, step_s):
        for stretch in recording.read(float(start_s), min(start_s + step_s, stop_s), channels):
            added = stretch.data.shape[1]
            shift = stretch.data.mean(axis=1) - mean
            squares += added * stretch.data.var(axis=1) + shift**2 * count * added / (count + added)
            count += added
            mean += shift * added / count
    return np.sqrt(squares / max(count, 1))


def typical_amplitudes(recording: Recording, channels: Sequence[int]) -> Floats:
    """Each channel's band-passed RMS: the median of samples from across the recording."""
    spans = recording.segments_s
    levels = [np.zeros(len(channels))]
    for share in np.linspace(0, 1, 7, endpoint=False) if spans else ():
        start_s, stop_s = spans[int(share * len(spans))]
        start_s += share * max(stop_s - start_s - 4.0, 0)
        for stretch in recording.read(start_s, min(start_s + 4.0, stop_s), channels):
            level = apply_band(stretch.data, stretch.rate_hz, SPIKE_BAND).std(axis=1)
            levels.append(np.where(np.ptp(stretch.data, axis=1) > 0, level, 0))
    return np.array([median_of_live(level) for level in np.transpose(levels)])


def median_of_live(levels: Floats) -> float:
    """The median of the levels that are not zero."""
    live = levels[levels > 0]
    return float(np.median(live)) if live.size else 0.0


def typical_eeg_uv(recording: Recording) -> float:
    return median_of_live(typical_amplitudes(recording, recording.indices_of("eeg")))


def likely_scale(amplitude_uv: float) -> float:
    """The power of 1000 that brings an implausible amplitude nearest to ordinary EEG."""
    if amplitude_uv == 0 or PLAUSIBLE_UV[0] <= amplitude_uv <= PLAUSIBLE_UV[1]:
        return 1.0
    return 1000.0 ** round(np.log10(15.0 / amplitude_uv) / 3)


def amplitude_warning(recording: Recording, amplitude_uv: float) -> str | None:
    scale = likely_scale(amplitude_uv)
    if scale == 1.0:
        return None
    units = {recording.channels[index].header_unit for index in recording.indices_of("eeg")}
    named = ", ".join(sorted(unit or "none" for unit in units))
    corrected = f", and a correction of ×{recording.gain:g} is set" if recording.gain != 1 else ""
    rounded_uv = float(f"{amplitude_uv:.2g}")
    return (
        f"Implausible amplitude: the EEG is typically {rounded_uv:g} µV. The header gives the "
        f"unit {named}{corrected}. A scale of {abs(recording.gain) * scale:g} would fit; it has "
        "not been applied."
    )
