"""Zero-phase filters, applied within each unbroken stretch."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from eegview.core.arrays import Floats

_HIGHEST_SHARE_OF_RATE = 0.45
_NOTCH_WIDTH_HZ = 3.0


@dataclass(frozen=True)
class Band:
    """Corner frequencies; None switches a filter off."""

    low_hz: float | None = 1.0
    high_hz: float | None = 70.0
    notch_hz: float | None = None

    def at_rate(self, rate_hz: float) -> "Band":
        """The band that this sampling rate can hold."""
        limit_hz = _HIGHEST_SHARE_OF_RATE * rate_hz
        return Band(
            self.low_hz if self.low_hz and self.low_hz < limit_hz else None,
            min(self.high_hz, limit_hz) if self.high_hz else None,
            self.notch_hz if self.notch_hz and self.notch_hz < 0.49 * rate_hz else None,
        )

    @property
    def settling_s(self) -> float:
        """How much signal to read on either side, so that the edges leave no trace."""
        return max(2.0 / self.low_hz if self.low_hz else 0.0, 1.0 if self.notch_hz else 0.25)


SPIKE_BAND = Band()
NO_FILTER = Band(None, None)


def apply_band(data: Floats, rate_hz: float, band: Band) -> Floats:
    """Butterworth high-pass (order 2) and low-pass (order 4), run forwards and backwards."""
    sections = _sections(band.at_rate(rate_hz), rate_hz)
    if sections is None or data.size == 0:
        return data
    padding = min(data.shape[-1] - 1, round(band.settling_s * rate_hz / 2))
    # A mirrored edge has no step, however far the last sample is from the baseline.
    return scipy.signal.sosfiltfilt(sections, data, padtype="even", padlen=padding)


@lru_cache(maxsize=32)
def _sections(band: Band, rate_hz: float) -> Floats | None:
    sections = []
    if band.low_hz:
        sections.append(scipy.signal.butter(2, band.low_hz, "highpass", fs=rate_hz, output="sos"))
    if band.high_hz:
        sections.append(scipy.signal.butter(4, band.high_hz, "lowpass", fs=rate_hz, output="sos"))
    if band.notch_hz:
        notch = scipy.signal.iirnotch(band.notch_hz, band.notch_hz / _NOTCH_WIDTH_HZ, fs=rate_hz)
        sections.append(scipy.signal.tf2sos(*notch))
    return np.vstack(sections) if sections else None
