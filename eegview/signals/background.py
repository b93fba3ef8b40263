"""The noise covariance, from the background round the marked events."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Progress
from eegview.signals.filters import Band, apply_band
from eegview.signals.potentials import Potentials
from eegview.signals.recording import Recording, Site

Span = tuple[float, float]

_NEIGHBOURHOOD_S = 20.0
_MOST_NEIGHBOURHOODS = 4
_BLOCK_S = 0.125
_CLEARANCE_S = (0.5, 0.8)  # before a spike, and after it to let the slow wave pass
_ENOUGH_S = 4.0


@dataclass(frozen=True, eq=False)
class Background:
    covariance: Floats
    warning: str | None


def estimate_background(
    recording: Recording,
    potentials: Potentials,
    band: Band,
    near_s: Sequence[float],
    avoid: Sequence[Span],
    progress: Progress = SILENT,
) -> Background:
    """Use what lies clear of the spans in `avoid`; failing that, the quietest stretches."""
    centres_s, blocks = _unflat_blocks(recording, potentials, band, near_s, progress)
    if not len(blocks):
        raise InputError(
            f"{recording.name} is flat or too short round the marks, so its noise cannot be "
            "estimated. Check the times of the marks."
        )
    power = np.mean(blocks**2, axis=(1, 2))
    clear = np.ones(len(blocks), bool)
    for start_s, stop_s in avoid:
        clear &= (centres_s < start_s - _CLEARANCE_S[0]) | (centres_s > stop_s + _CLEARANCE_S[1])
    block_s = blocks.shape[2] / recording.rate_hz
    warning = None
    if clear.sum() * block_s >= _ENOUGH_S:
        # Unmarked spikes and artefacts are not background.
        chosen = clear & (power <= 4 * np.median(power[clear]))
    else:
        chosen = power <= np.quantile(power, 0.4)
        warning = (
            f"There is under {_ENOUGH_S:g} s of background clear of the marks. The noise was "
            f"estimated from the quietest {chosen.sum() * block_s:.1f} s instead."
        )
    samples = np.concatenate(blocks[chosen], axis=1)
    covariance = samples @ samples.T / samples.shape[1]
    bandwidth_hz = band.at_rate(recording.rate_hz).high_hz or recording.rate_hz / 2
    independent = chosen.sum() * block_s * bandwidth_hz
    return Background(shrink(covariance, independent, potentials.sites), warning)


def shrink(covariance: Floats, independent_samples: float, sites: Sequence[Site]) -> Floats:
    """Blend with white noise: a tenth, and more where samples are few for the channels."""
    size = len(covariance)
    share = max(0.1, size / (size + independent_samples))
    units, variances = np.array([site.unit for site in sites]), np.diag(covariance)
    white = [variances[units == unit].mean() for unit in units]
    return (1 - share) * covariance + share * np.diag(white)


def _unflat_blocks(
    recording: Recording,
    potentials: Potentials,
    band: Band,
    near_s: Sequence[float],
    progress: Progress,
) -> tuple[Floats, Floats]:
    length = max(round(_BLOCK_S * recording.rate_hz), 2)
    centres_s, blocks = [], []
    spans = _neighbourhoods(near_s)
    for done, (start_s, stop_s) in enumerate(spans):
        progress.report(done / len(spans), "Estimating the noise")
        for raw in recording.read(start_s, stop_s, potentials.channels):
            filtered = apply_band(potentials.matrix @ raw.data, raw.rate_hz, band)
            if not band.low_hz:
                filtered = filtered - filtered.mean(axis=1, keepdims=True)
            for first in range(0, raw.data.shape[1] - length + 1, length):
                # Judged before filtering, which smears its neighbours into a flat stretch.
                if np.median(np.ptp(raw.data[:, first : first + length], axis=1)) > 0:
                    centres_s.append(raw.start_s + (first + length / 2) / raw.rate_hz)
                    blocks.append(filtered[:, first : first + length])
    return np.array(centres_s), np.array(blocks)


def _neighbourhoods(near_s: Sequence[float]) -> list[Span]:
    ordered = np.sort(near_s)
    picks = np.unique(np.linspace(0, len(ordered) - 1, _MOST_NEIGHBOURHOODS).round().astype(int))
    spans: list[Span] = []
    for time_s in ordered[picks].tolist():
        start_s = max(time_s - _NEIGHBOURHOOD_S, spans[-1][1] if spans else -np.inf)
        spans.append((start_s, time_s + _NEIGHBOURHOOD_S))
    return spans
