"""Taking the heart's own spike, the QRS complex, off the scalp."""

from dataclasses import replace

import numpy as np
import scipy

from eegview.core.arrays import Floats, Ints
from eegview.signals.filters import apply_band
from eegview.signals.spikes.blocks import SHARP_BAND, Block, robust_spread, site_spread

_SHORTEST_BEAT_S = 0.33
_LONGEST_BEAT_S = 1.6
_FEWEST_BEATS = 5
_QRS_REACH_S = 0.16
_LARGEST_T_WAVE = 0.45
_LARGEST_UNSTEADINESS = 0.12
_TRIED_PEAKS = 6


def without_heartbeat(block: Block, peaks: Ints) -> Block:
    """Subtracts the median beat, so that a spike that falls on a beat is still found.

    The beats come from the ECG channel or, failing that, from a pulse among the scalp's `peaks`.
    """
    beats = _ecg_beats(block)
    if not len(beats):
        beats = _scalp_beats(block, peaks)
    if not len(beats):
        return block
    reach = block.samples(_QRS_REACH_S)
    windows = beats[:, None] + np.arange(2 * reach + 1)
    taper = scipy.signal.windows.tukey(2 * reach + 1, 0.4)

    def cleaned(data: Floats) -> Floats:
        padded = np.pad(data, ((0, 0), (reach, reach)))
        padded[:, windows] -= (np.median(padded[:, windows], axis=1) * taper)[:, None]
        return padded[:, reach:-reach]

    sharp = cleaned(block.sharp)
    spread = site_spread(sharp[:, block.searched])
    return replace(block, wide=cleaned(block.wide), sharp=sharp, spread=spread)


def _ecg_beats(block: Block) -> Ints:
    if len(block.ecg):
        trace = apply_band(block.ecg[0], block.rate_hz, SHARP_BAND)
        low, high = np.quantile(trace, [0.005, 0.995])
        # One sign throughout, or R and S waves of like size would take turns.
        upright = trace if high >= -low else -trace
        beats = _peaks(block, upright, max(0.45 * max(high, -low), 3 * float(robust_spread(trace))))
        if _keeps_going(block, beats):
            return beats
    return np.zeros(0, int)


def _scalp_beats(block: Block, peaks: Ints) -> Ints:
    for peak in peaks[:: -(-len(peaks) // _TRIED_PEAKS) or 1]:
        field = block.sharp[:, peak]
        # The second round starts from the train's median, which is far less noisy than one peak.
        for _ in range(2):
            weights = field / block.spread**2
            train = _peaks(block, weights @ block.sharp, float(weights @ field) / 2)
            if not _keeps_going(block, train):
                break
            field = np.median(block.sharp[:, train], axis=1)
        else:
            if _is_pulse(block, train, weights @ block.wide):
                return train
    return np.zeros(0, int)


def _is_pulse(block: Block, train: Ints, trace: Floats) -> bool:
    """Periodic discharges are less steady than a pulse, or else carry a large slow wave."""
    intervals = np.diff(train)
    if np.median(np.abs(np.diff(intervals))) > _LARGEST_UNSTEADINESS * np.median(intervals):
        return False
    beat = np.median([trace[block.around(sample, -0.05, 0.35)] for sample in train], axis=0)
    qrs = block.samples(0.12)
    return bool(np.ptp(beat[qrs:]) < _LARGEST_T_WAVE * np.ptp(beat[:qrs]) and _is_far(block, train))


def _is_far(block: Block, train: Ints) -> bool:
    """The heart's field slopes across the whole head; a focus leaves most of it quiet."""
    field = np.median(block.sharp[:, train], axis=1)
    sizes = np.abs(field - np.median(field))
    return bool(np.quantile(sizes, 0.6) > 0.22 * sizes.max())


def _peaks(block: Block, trace: Floats, least: float) -> Ints:
    return scipy.signal.find_peaks(trace, least, distance=block.samples(_SHORTEST_BEAT_S))[0]


def _keeps_going(block: Block, train: Ints) -> bool:
    return len(train) >= max(_FEWEST_BEATS, block.wide.shape[1] / block.samples(_LONGEST_BEAT_S))
