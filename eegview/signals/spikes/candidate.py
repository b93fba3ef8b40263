"""What the detector proposes."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

_SAME_DISCHARGE_S = 0.2


@dataclass(frozen=True)
class Candidate:
    time_s: float
    """The spike's peak."""
    channel: str
    """The name of the site where the spike is largest."""
    score: float
    """How far the spike stands out from its background; higher is better."""
    group: int
    """0 for the most frequent topography."""


def best_of_each_discharge(found: Sequence[Candidate]) -> list[int]:
    """The indices of those that have no better one close by. Times must be in order."""
    times_s, scores = [c.time_s for c in found], [c.score for c in found]

    def best_near(time_s: float) -> int:
        first = bisect_left(times_s, time_s - _SAME_DISCHARGE_S)
        last = bisect_right(times_s, time_s + _SAME_DISCHARGE_S)
        return max(range(first, last), key=scores.__getitem__)

    return [index for index, time_s in enumerate(times_s) if best_near(time_s) == index]
