"""An atom's envelope and frequency in samples, and the limits that keep its amplitude sane."""

import math
from typing import NamedTuple

import numpy as np

from eegview.core.arrays import Floats

SMALLEST_SCALE = 2.0
# With fewer cycles in a scale, counted from 0 Hz or from the Nyquist frequency, the shape
# hardly changes any more, while the amplitude of an odd atom grows without limit.
FEWEST_CYCLES = 0.2
# In scales; beyond it the envelope is below the rounding of a double.
_FULL_REACH = 3.4


class Shape(NamedTuple):
    centre: float
    scale: float
    frequency: float
    """In cycles per sample."""

    def limited(self, length: int) -> "Shape":
        scale = min(max(self.scale, SMALLEST_SCALE), max(length, SMALLEST_SCALE))
        margin = FEWEST_CYCLES / scale
        return Shape(
            min(max(self.centre, 0.0), length - 1.0),
            scale,
            min(max(self.frequency, margin), 0.5 - margin),
        )

    def span(self, length: int, reach: float = _FULL_REACH) -> slice:
        """The samples within `reach` scales of the centre."""
        first = max(math.ceil(self.centre - reach * self.scale), 0)
        return slice(first, min(math.floor(self.centre + reach * self.scale) + 1, length))

    def lags(self, span: slice) -> Floats:
        """From the centre, in scales."""
        return (np.arange(span.start, span.stop) - self.centre) / self.scale

    def waveform(self, span: slice, phase: float) -> Floats:
        lags = self.lags(span)
        cycles = self.frequency * self.scale
        return np.exp(-np.pi * lags**2) * np.cos(2 * np.pi * cycles * lags + phase)
