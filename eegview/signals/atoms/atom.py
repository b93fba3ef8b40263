"""A Gabor atom with one phase across channels."""

import math
from dataclasses import dataclass

import numpy as np

from eegview.core.arrays import Floats


@dataclass(frozen=True)
class Atom:
    """a·exp(−π((t−u)/s)²)·cos(2πf(t−u)+φ), with t and u in recording time."""

    time_s: float
    scale_s: float
    frequency_hz: float
    phase: float
    amplitudes_uv: tuple[float, ...]
    """The envelope's signed peak on each channel."""
    energy_share: float

    def waveform(self, times_s: Floats) -> Floats:
        """The atom at unit amplitude."""
        lags_s = np.asarray(times_s) - self.time_s
        envelope = np.exp(-np.pi * (lags_s / self.scale_s) ** 2)
        return envelope * np.cos(2 * np.pi * self.frequency_hz * lags_s + self.phase)

    @property
    def cycles(self) -> float:
        return self.scale_s * self.frequency_hz

    @property
    def peak_uv(self) -> float:
        """The largest absolute value on any channel, which few cycles keep below the envelope."""
        # The highest crest lies within a quarter period of the centre.
        reach_s = self.scale_s / max(1.0, 4 * self.cycles)
        crest = np.abs(self.waveform(self.time_s + np.linspace(-reach_s, reach_s, 401))).max()
        return float(crest) * max(map(math.fabs, self.amplitudes_uv), default=0.0)
