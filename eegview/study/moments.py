"""When in a spike, and over what window, the methods look."""

from eegview.core.errors import InputError
from eegview.signals.analysis_window import ding_window
from eegview.signals.average import Average

MOMENTS = {
    "auto": "Automatic",
    "half-rise": "Halfway up the rising flank",
    "onset": "Onset",
    "peak": "Peak",
    "ding": "Ding's window",
}
_RESPONSE_AFTER_S = 0.012  # a spike peaks at time zero
_SHORTEST_HALF_WINDOW_S = 0.008


def moment_s(average: Average, moment: str | float) -> float:
    if isinstance(moment, str):
        named = {"half-rise": average.half_rise_s, "onset": average.onset_s}
        named["auto"] = (
            average.peak_s if average.peak_s > _RESPONSE_AFTER_S else average.half_rise_s
        )
        return named.get(moment, average.peak_s)
    if not average.times_s[0] <= moment <= average.times_s[-1]:
        raise InputError(
            f"The time {moment:g} s is outside the average, which runs from "
            f"{average.times_s[0]:g} to {average.times_s[-1]:g} s round its peak or stimulus."
        )
    return float(average.times_s[average.index_at(moment)])


def analysis_window_s(average: Average, moment: str | float) -> tuple[float, float]:
    if average.is_pooled:
        return average.span_s
    if moment == "ding":
        return ding_window(average.data, average.times_s, average.peak_s)
    time_s = moment_s(average, moment)
    half_s = max(average.peak_s - average.half_rise_s, _SHORTEST_HALF_WINDOW_S)
    return round(time_s - half_s, 6), round(time_s + half_s, 6)
