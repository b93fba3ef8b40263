"""Signals without a time axis: principal topographies, and those of chosen atoms."""

from dataclasses import replace

import numpy as np

from eegview.core.arrays import Floats
from eegview.signals.average import Average
from eegview.signals.epochs import RATE_HZ

_KEPT_ENERGY = 0.999


def principal_topographies(average: Average, most: int | None = None) -> Average:
    """Few columns with the covariance of the whole discharge, the strongest first."""
    first, last = (average.index_at(time_s) for time_s in average.span_s)
    data = average.data[:, first : last + 1]
    variances, directions = np.linalg.eigh(data @ data.T / data.shape[1])
    variances, directions = np.maximum(variances[::-1], 0), directions[:, ::-1]
    count = most or int(np.searchsorted(np.cumsum(variances), _KEPT_ENERGY * variances.sum())) + 1
    return with_columns(average, directions[:, :count] * np.sqrt(variances[:count] * count))


def with_columns(average: Average, topographies: Floats) -> Average:
    return replace(
        average,
        times_s=np.arange(topographies.shape[1]) / RATE_HZ,
        data=topographies,
        parts=None,
        onset_s=0.0,
        half_rise_s=0.0,
        peak_s=0.0,
        is_pooled=True,
    )
