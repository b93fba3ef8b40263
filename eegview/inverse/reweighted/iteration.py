"""The FOCUSS iteration (Khemakhem Eqs. 22–24) for one sample."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from eegview.core.arrays import Floats, Ints, Mask
from eegview.core.progress import Progress
from eegview.inverse.reweighted.parameters import FocussParameters
from eegview.inverse.reweighted.steps import weighted_minimum_norm

Shrink = Callable[[Ints, Floats], Mask]
"""Given the sources at work and their strengths, says which stay."""

_TOLERANCE = 1e-3
_FREE_WEIGHT = 1e2
"""A source so weighted is as good as unregularized. Unbounded, Eq. 23's product overflows."""


@dataclass(frozen=True, eq=False)
class Focus:
    currents: Floats
    """Sources by axes, for the normalized gain."""
    iterations: int
    has_converged: bool


def focus(
    rows: Floats,
    data: Floats,
    start: Floats,
    misfit: float,
    parameters: FocussParameters,
    shrink: Shrink | None,
    progress: Progress,
) -> Focus:
    """`start` holds the first weights, one for each source."""
    everywhere = np.zeros(rows.shape[:2])
    active, weights = np.arange(len(rows)), start / start.max()
    previous: Floats = np.zeros(rows.shape[:2])
    for iteration in range(1, parameters.iterations + 1):
        progress.report(iteration / (iteration + 5), "FOCUSS")
        currents, weights = weighted_minimum_norm(rows, weights, data, misfit, iteration > 1)
        strengths = np.linalg.norm(currents, axis=1)
        change = np.linalg.norm(currents - previous)
        has_converged = bool(change <= _TOLERANCE * np.linalg.norm(strengths))
        if has_converged or iteration == parameters.iterations:
            break
        carried = weights if parameters.weights == "product" else weights.max()
        weights = np.minimum(carried, _FREE_WEIGHT) * strengths / strengths.max()
        previous = currents
        if shrink is not None and not (kept := shrink(active, strengths)).all():
            active, rows, weights, previous = (
                active[kept],
                rows[kept],
                weights[kept],
                currents[kept],
            )
    everywhere[active] = currents
    return Focus(everywhere, iteration, has_converged)
