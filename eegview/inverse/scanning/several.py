"""Several dipoles: how many the data bear, their joint fit, and one map of them all."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from eegview.core.arrays import Floats
from eegview.inverse.problem import Dipole, Estimate, Problem, static_estimate
from eegview.inverse.scanning.subspace import (
    count_above_noise,
    principal_directions,
    subspace_warnings,
)

_LOWEST_PEAK = 0.6
_MOST_AUTOMATIC = 5
_CHANNELS_PER_SOURCE = 6
_RESIDUAL_KEPT = 0.7


@dataclass(frozen=True, eq=False)
class Found:
    dipole: Dipole
    topography: Floats
    """Of unit length."""
    closeness: Floats
    """A map that is one at the dipole and lower elsewhere."""
    is_accepted: bool = True
    """False for a best effort that misses the method's threshold."""


def residual_share(topographies: Sequence[Floats], data: Floats) -> float:
    fields = np.transpose(topographies)
    return float(np.sum((data - fields @ np.linalg.lstsq(fields, data)[0]) ** 2) / np.sum(data**2))


def locate_several(
    problem: Problem, components: int, search: Callable[[Floats], list[Found]]
) -> Estimate:
    """`search` finds at least one dipole in a signal subspace."""
    data = problem.windowed_data
    directions, power = principal_directions(data)
    most = min(count_above_noise(power, len(data)), len(data) // _CHANNELS_PER_SOURCE)
    sizes = [components] if components else range(1, min(max(most, 1), _MOST_AUTOMATIC) + 1)
    found: list[Found] = []
    residual, size = np.inf, 0
    for count in sizes:
        tried = search(directions[:, :count])
        left = residual_share([entry.topography for entry in tried], data)
        # In a needlessly large subspace a weak source that fits well can displace the main one.
        if left < _RESIDUAL_KEPT * residual:
            found, residual, size = tried, left, min(count, len(power))
    warnings = subspace_warnings(power, len(data), components)
    if not found[0].is_accepted:
        warnings += ("No dipole meets the threshold. The best one is shown.",)
    facts = {"goodness_of_fit": 1 - residual, "components": size}
    return replace(_joint_estimate(problem, found), warnings=warnings, facts=facts)


def _joint_estimate(problem: Problem, found: list[Found]) -> Estimate:
    fields = np.transpose([entry.topography for entry in found])
    strengths = np.linalg.norm(np.linalg.lstsq(fields, problem.windowed_data)[0], axis=1)
    order = np.argsort(-strengths)
    heights = _LOWEST_PEAK + (0.99 - _LOWEST_PEAK) * strengths / max(strengths.max(), 1e-300)
    heights[order[0]] = 1
    values = (heights[:, None] * [entry.closeness for entry in found]).max(axis=0)
    return replace(
        static_estimate(values, problem.window_s, "relative fit"),
        fitted=fields @ np.linalg.lstsq(fields, problem.data[:, [problem.index]])[0],
        dipoles=tuple(found[n].dipole for n in order),
    )
