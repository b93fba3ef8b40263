"""The algebra of one FOCUSS step, on a gain with columns of unit length."""

from dataclasses import dataclass

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.inverse.blocks import gram_blocks

_SILENT_POWER_SHARE = 0.01
_WEAKEST_SOURCE_SHARE = 1e-4
_NEGLIGIBLE_WEIGHT = 1e-6
"""Where the regularization is 1, a source so weighted adds 1e-12 to the covariance."""
_OUT_OF_REACH_MARGIN = 1.1


@dataclass(frozen=True, eq=False)
class NormalizedGain:
    """GP of Khemakhem Eq. 24, in each source's principal axes, so that no direction is favoured."""

    rows: Floats
    """Sources by axes by rank. An axis that is nearly silent, as MEG's radial one, is zero."""
    to_moments: Floats
    """Sources by orientations by axes: P, which gives nA·m."""


def normalize(gain: Floats) -> NormalizedGain:
    gain = np.asarray(gain, float)
    powers, axes = np.linalg.eigh(gram_blocks(gain))
    if not 0 < powers.max() < np.inf:
        raise InputError("The lead field is zero, or not numbers. Check the sensors' positions.")
    strongest = powers[:, -1:]
    seen = powers > _SILENT_POWER_SHARE * strongest
    seen &= strongest > _WEAKEST_SOURCE_SHARE * np.median(strongest)
    to_moments = axes * (seen / np.sqrt(np.where(seen, powers, 1)))[:, None, :]
    return NormalizedGain(to_moments.transpose(0, 2, 1) @ gain.transpose(1, 2, 0), to_moments)


def weighted_minimum_norm(
    rows: Floats, weights: Floats, data: Floats, misfit: float, is_scaled: bool = False
) -> tuple[Floats, Floats]:
    """Eq. 22, regularized to leave `misfit` of the data's energy.

    Returns the currents, and the weights on the scale where the regularization is 1.
    `is_scaled` says that they are near that scale already, so that tiny ones can be skipped.
    """
    rank = len(data)
    felt = weights > _NEGLIGIBLE_WEIGHT * min(1, weights.max()) if is_scaled else weights > 0
    patterns = rows[felt]
    patterns *= weights[felt, None, None]
    patterns = patterns.reshape(-1, rank)
    powers, directions = np.linalg.eigh(patterns.T @ patterns)
    powers, components = np.maximum(powers, 0), directions.T @ data
    regularization = _discrepancy(powers, components, misfit)
    dual = directions @ (components / (powers + regularization))
    currents = weights[:, None] ** 2 * (rows.reshape(-1, rank) @ dual).reshape(len(rows), -1)
    return currents, weights / np.sqrt(regularization)


def _discrepancy(powers: Floats, components: Floats, misfit: float) -> float:
    """The residual grows with the regularization, so each pass narrows the bracket 32-fold."""
    low, high = np.log(powers[-1]) + np.array([-28, 10])
    for level in range(5):
        logs = np.linspace(low, high, 33)
        residuals = (1 + np.outer(np.exp(-logs), powers)) ** -2 @ components**2
        if level == 0 and residuals[0] >= misfit:
            misfit = _OUT_OF_REACH_MARGIN * residuals[0]
        above = int(np.clip(np.searchsorted(residuals, misfit), 1, 32))
        low, high = logs[above - 1], logs[above]
    return float(np.exp(low))
