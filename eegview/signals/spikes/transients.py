"""Sharp transients, and the measures that tell a spike from the others."""

from dataclasses import dataclass

import numpy as np
import scipy

from eegview.core.arrays import Floats, Ints
from eegview.signals.spikes.blocks import Block
from eegview.signals.spikes.scalp import Scalp

FIELD_S = (-0.06, 0.06)
_LEAST_HEIGHT = 3.8
_APART_S = 0.1
_STRONGEST_SITES = 8
_OWN_S = (-0.08, 0.13)  # the spike itself, with the trough that follows it
_FLANK_S = 0.35
_SURROUND_S = 1.0


@dataclass(frozen=True, eq=False)
class Transient:
    """Every measure is a ratio, and so free of scale and polarity."""

    site: int
    height: float
    """The peak over the block's usual background."""
    contrast: float
    """The peak over the activity in the second on either side."""
    isolation: float
    """The peak over the largest waves next to it: low in a spindle or in muscle."""
    sharpness: float
    """The spiky part's share of the whole wave: low in a blink."""
    symmetry: float
    """The smaller flank over the larger: low in a step, such as a pop or a saccade."""
    reach: float
    """The second site's share of the first: low if one electrode alone is at fault."""
    speed: float
    """A frequency in Hz, from slope over size: high in a muscle twitch."""


def sharp_peaks(block: Block) -> Ints:
    heights = (np.abs(block.sharp) / block.spread[:, None]).max(axis=0)
    # The site's own size, not its height, finds the peak: a quiet site may peak off-centre.
    sizes = np.abs(block.sharp).max(axis=0) * heights
    peaks = scipy.signal.find_peaks(sizes, distance=block.samples(_APART_S))[0]
    return peaks[block.searched[peaks] & (heights[peaks] >= _LEAST_HEIGHT)]


def measure(block: Block, scalp: Scalp, sample: int) -> Transient:
    field = block.sharp[:, sample]
    centred = scalp.against_median(field)
    before = block.around(sample, -_SURROUND_S, _OWN_S[0])
    after = block.around(sample, _OWN_S[1], _SURROUND_S)
    surround = _apart_from(block, sample, np.concatenate([before, after]))
    weights = _weights(block, field, surround)
    peak = float(weights @ field)

    flanks = surround[np.abs(surround - sample) <= block.samples(_FLANK_S)]
    beside = np.abs(weights @ block.sharp[:, flanks])
    wave = weights @ block.wide[:, block.around(sample, -0.12, 0.12)]
    middle, flank = len(wave) // 2, block.samples(0.07)
    top = wave[middle - 2 : middle + 3].max()
    rise, fall = top - wave[middle - flank : middle].min(), top - wave[middle:][:flank].min()
    core = wave[middle - flank : middle + flank]
    ranked = np.argsort(-np.abs(centred))
    second = (np.abs(centred) - block.spread)[ranked[1:]].max()
    return Transient(
        site=int(np.argmax(np.abs(field))),
        height=float(np.max(np.abs(field) / block.spread)),
        contrast=_ratio(peak, _rms(weights @ block.sharp[:, surround])),
        isolation=_ratio(peak, np.quantile(beside, 0.92)),
        sharpness=_ratio(peak, np.ptp(wave)),
        symmetry=_ratio(min(rise, fall), max(rise, fall)),
        reach=_ratio(second, abs(centred[ranked[0]])),
        speed=_ratio(_rms(np.diff(core)), core.std()) * block.rate_hz / (2 * np.pi),
    )


def _apart_from(block: Block, sample: int, samples: Ints) -> Ints:
    """Mirroring at an edge brings the transient back into its own surround."""
    offsets = samples - sample
    return samples[(offsets <= block.samples(_OWN_S[0])) | (offsets >= block.samples(_OWN_S[1]))]


def _weights(block: Block, field: Floats, surround: Ints) -> Floats:
    """A beamformer on a few sites, so that its gain does not grow with the size of the cap."""
    sites = np.argsort(-np.abs(field) / np.sqrt(block.spread))[:_STRONGEST_SITES]
    nearby = block.sharp[np.ix_(sites, surround)]
    covariance = nearby @ nearby.T / len(surround)
    covariance += np.diag(0.3 * (np.diag(covariance) + block.spread[sites] ** 2))
    weights = np.zeros(len(field))
    weights[sites] = np.linalg.solve(covariance, field[sites])
    return weights


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _ratio(above: float, below: float) -> float:
    return float(above / max(below, 1e-9 * abs(above), 1e-300))
