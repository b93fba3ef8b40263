"""Suggesting electrodes that record no brain signal."""

import numpy as np

from eegview.core.progress import SILENT, Progress
from eegview.signals.filters import Band, apply_band
from eegview.signals.recording import Recording

_SAMPLES = 12
_SAMPLE_S = 4.0
_LOUDER = 5.0
_LEAST_CORRELATION = 0.35
_FEWEST_FOR_CORRELATION = 16


def suggest_bad_channels(recording: Recording, progress: Progress = SILENT) -> dict[int, str]:
    """Channels that are flat, loud or unlike every other in most of the recording, with why."""
    eeg = recording.indices_of("eeg")
    votes = []
    for done, start_s in enumerate(recording.spread_times_s(_SAMPLES, _SAMPLE_S) if eeg else ()):
        progress.report(done / _SAMPLES, "Checking the channels")
        for raw in recording.read(start_s, start_s + _SAMPLE_S, eeg):
            live = np.ptp(raw.data, axis=1) > 0
            if live.sum() < 4 or raw.data.shape[1] < 32:
                continue
            data = apply_band(raw.data, raw.rate_hz, Band(1.0, 40.0))
            levels = np.median(np.abs(data), axis=1)
            typical = np.median(levels[live])
            likeness = np.ones(len(eeg))
            if live.sum() >= _FEWEST_FOR_CORRELATION:
                likeness[live] = np.abs(np.corrcoef(data[live]) - np.eye(live.sum())).max(axis=1)
            is_alone = (likeness < _LEAST_CORRELATION) & (np.median(likeness) > 0.6)
            votes.append([~live | (levels < typical / 50), levels > _LOUDER * typical, is_alone])
    if not votes:
        return {}
    causes = ("flat", "far larger than the rest", "unlike every other channel")
    verdicts = np.mean(votes, axis=0) > 0.5
    return {eeg[row]: causes[verdicts[:, row].argmax()] for row in np.flatnonzero(verdicts.any(0))}
