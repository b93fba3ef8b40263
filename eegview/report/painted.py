"""One frame of a map in colours, the same in the window and in pictures."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from eegview.anatomy.painting import Painter
from eegview.anatomy.volume import Volume
from eegview.core.arrays import Array, Floats
from eegview.evaluation.propagation import onset_latencies_s
from eegview.inverse.problem import Estimate
from eegview.report import colours

Mode = Literal["frame", "fixed", "onset"]
Scale = tuple[Array, tuple[float, float], str]
"""Colours, limits and unit."""
_SLICE_OPACITY = 0.8


@dataclass(frozen=True, eq=False)
class Painted:
    painter: Painter
    values: Floats
    unit: str
    threshold: float
    strongest: Floats | None = None
    """The frame that fixes the scale, if this one does not."""
    latencies_ms: Floats | None = None
    """These then give the colours, wherever `values` pass the threshold."""

    @cached_property
    def volume(self) -> Volume:
        return self.painter.volume(self.values)

    @cached_property
    def limits(self) -> tuple[float, float]:
        """Painting blurs a sharp peak; the scale follows, so that the peak stays visible."""
        highest = self.painter.highest(self.values if self.strongest is None else self.strongest)
        return self.threshold * highest, highest

    @property
    def scale(self) -> Scale:
        if self.latencies_ms is None:
            return colours.HEAT, self.limits, self.unit
        reached_ms = self.latencies_ms[self.values > 0]
        return colours.LATENCY, (float(reached_ms.min()), float(reached_ms.max())), "ms"

    def over_slice(self, under: Array, pixels_mm: Floats) -> Array:
        values = self.volume.sample(pixels_mm)
        timed = None if self.latencies_ms is None else self._latency_volume.sample(pixels_mm)
        return self._over(under, values, timed, _SLICE_OPACITY)

    def over_cortex(self, under: Array) -> Array:
        timed = None if self.latencies_ms is None else self.painter.vertices(self.latencies_ms)
        return self._over(under, self.painter.vertices(self.values), timed, 1.0)

    @cached_property
    def _latency_volume(self) -> Volume:
        assert self.latencies_ms is not None
        return self.painter.volume(self.latencies_ms)

    def _over(self, under: Array, values: Floats, timed: Floats | None, opacity: float) -> Array:
        shown, (table, limits, _) = (values >= self.limits[0]) & (values > 0), self.scale
        coloured = values[shown] if timed is None else timed[shown] / values[shown]
        image = under.copy()
        image[shown] = (
            opacity * colours.look_up(table, coloured, *limits) + (1 - opacity) * under[shown]
        )
        return image


def paint(
    painter: Painter, estimate: Estimate, time_s: float, threshold: float, mode: Mode = "frame"
) -> Painted | None:
    """None at a time for which the estimate has no map."""
    if mode == "onset" and not estimate.is_static:
        onsets_s = onset_latencies_s(estimate, threshold)
        reached, latencies_ms = np.isfinite(onsets_s), 1000 * np.nan_to_num(onsets_s)
        return Painted(painter, 1.0 * reached, "", 0.4, latencies_ms=latencies_ms)
    if not (
        estimate.is_static or estimate.times_s[0] - 1e-6 <= time_s <= estimate.times_s[-1] + 1e-6
    ):
        return None
    strongest = estimate.strongest if mode == "fixed" else None
    return Painted(painter, estimate.at(time_s), estimate.unit, threshold, strongest)
