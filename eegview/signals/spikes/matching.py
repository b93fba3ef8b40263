"""Finding more events like the ones that the reader has marked."""

from collections.abc import Sequence

import numpy as np
import scipy

from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Progress
from eegview.signals.epochs import align, check_inside, read_epoch, sample_at
from eegview.signals.filters import Band, apply_band
from eegview.signals.potentials import Potentials
from eegview.signals.recording import Recording
from eegview.signals.spikes.blocks import RATE_HZ, Block, Spans, read_blocks, robust_spread
from eegview.signals.spikes.candidate import Candidate, best_of_each_discharge

_BAND = Band(4.0, 35.0)
_BEFORE, _AFTER = round(0.08 * RATE_HZ), round(0.14 * RATE_HZ)
_MOST_EXAMPLES = 100
_EPOCH_REACH_S = 0.35
_LEAST_CORRELATION = 0.6
_LEAST_HEIGHT = 4.0
_LEAST_SIZE = 0.3


def find_similar(
    recording: Recording,
    potentials: Potentials,
    template_times_s: Sequence[float],
    avoid: Spans = (),
    progress: Progress = SILENT,
) -> list[Candidate]:
    """Matches of the examples' aligned average in time order, the examples among them."""
    if len(template_times_s) == 0:
        raise InputError("Mark at least one spike to find more like it.")
    template = _template(recording, potentials, template_times_s)
    if not template.any():
        return []
    channel = potentials.sites[int(np.argmax(np.abs(template[:, _BEFORE])))].name
    found = [
        Candidate(time_s, channel, score, 0)
        for block in read_blocks(recording, potentials, avoid, progress, "Matching the template")
        for time_s, score in _matches(block, template)
    ]
    return [found[index] for index in best_of_each_discharge(found)]


def _template(recording: Recording, potentials: Potentials, times_s: Sequence[float]) -> Floats:
    marks_s = np.array(times_s, float)[:: -(-len(times_s) // _MOST_EXAMPLES)]
    for mark_s in marks_s:
        check_inside(recording, mark_s)
    epochs = [read_epoch(recording, potentials, _BAND, t, _EPOCH_REACH_S) for t in marks_s]
    offsets_s = np.arange(-_BEFORE, _AFTER + 1) / RATE_HZ
    pairs = zip(epochs, align(epochs, marks_s)[0], strict=True)
    return np.mean([sample_at(epoch, peak_s + offsets_s) for epoch, peak_s in pairs], axis=0)


def _matches(block: Block, template: Floats) -> list[tuple[float, float]]:
    # Sites count as far as the template reaches them, so that a blink elsewhere hides nothing.
    reach = np.linalg.norm(template, axis=1) / block.spread
    weights = (np.sqrt(reach / reach.max()) / block.spread)[:, None]
    pattern = template * weights
    data = apply_band(block.wide, block.rate_hz, _BAND) * weights
    data = np.pad(data, ((0, 0), (_BEFORE, _AFTER)))
    length = block.wide.shape[1]
    products = pattern.T @ data
    match = np.sum([row[lag : lag + length] for lag, row in enumerate(products)], axis=0)
    energy = np.convolve(np.sum(data**2, axis=0), np.ones(pattern.shape[1]), "valid")
    norm = np.linalg.norm(pattern)
    correlation = match / (norm * np.sqrt(energy + 1e-12))
    height = match / max(float(robust_spread(match[block.searched])), 1e-12)
    return [
        (block.time_s(peak), float(height[peak] * correlation[peak]))
        for peak in scipy.signal.find_peaks(match, _LEAST_SIZE * norm**2)[0]
        if block.searched[peak]
        and correlation[peak] >= _LEAST_CORRELATION
        and height[peak] >= _LEAST_HEIGHT
    ]
