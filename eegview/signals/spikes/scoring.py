"""One score from a transient's measures."""

import numpy as np

from eegview.signals.spikes.scalp import Scalp
from eegview.signals.spikes.transients import Transient

_PEAK_OVER_RMS = 1.8  # of ordinary background; puts isolation on the scale of the other two


def spike_score(transient: Transient, scalp: Scalp) -> float:
    """How far it stands out, in standard deviations, less for each likeness to an artefact."""
    score = np.cbrt(transient.height * transient.contrast * transient.isolation * _PEAK_OVER_RMS)
    score *= _trust(transient.isolation, none=1.5, full=2.8)
    score *= _trust(transient.symmetry, none=0.15, full=0.35)
    score *= _trust(transient.speed, none=25.0, full=19.0)
    if scalp.shows_fields:
        score *= _trust(transient.reach, none=0.12, full=0.3)
    if scalp.near_eyes[transient.site]:
        # Most of what is largest over the eyes comes from them.
        score *= 0.85 * _trust(transient.sharpness, none=0.24, full=0.36)
        score *= _trust(transient.speed, none=6.0, full=10.0)
    else:
        score *= _trust(transient.sharpness, none=0.15, full=0.27)
    return float(score)


def _trust(value: float, none: float, full: float) -> float:
    """A ramp from 0 to 1, so that no single borderline measure decides."""
    return min(max((value - none) / (full - none), 0.0), 1.0)
