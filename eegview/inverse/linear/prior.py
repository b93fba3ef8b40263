"""What the linear methods share: the sources' prior, and the data covariance that follows.

A source's prior variance is proportional to its size, so a finer mesh gives the same density.
"""

from typing import Any

import numpy as np

from eegview.anatomy.sources import SourceSpace
from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.inverse.blocks import inverse_root
from eegview.inverse.parameters import parameter

_WEAKEST_POWER_SHARE = 0.01


def snr_parameter() -> Any:
    text = "Assumed amplitude ratio. Lower gives a smoother map."
    return parameter(3.0, "Signal-to-noise ratio", text, 0.1, 100)


def depth_parameter(default: float) -> Any:
    text = "0 favours sources near the sensors; 1 makes up in full for a weak field."
    return parameter(default, "Depth weighting", text, 0, 1)


def current_unit(gain: Floats) -> str:
    return "nA·m/mm²" if gain.shape[2] == 1 else "nA·m"


def moment_per_unit(gain: Floats, sources: SourceSpace) -> Floats:
    """The moment in nA·m of each source, for one `current_unit`."""
    return sources.sizes if gain.shape[2] == 1 else np.ones(gain.shape[1])


def depth_variances(gain: Floats, depth: float) -> Floats:
    """One for all of a source's orientations, and bounded, or MEG's silent ones would take over."""
    powers = np.einsum("mso,mso->s", gain, gain)
    return np.maximum(powers / (powers.max() or 1), _WEAKEST_POWER_SHARE) ** -depth


def signal_covariance(gain: Floats, variances: Floats) -> Floats:
    flat = gain.reshape(len(gain), -1)
    if np.ptp(variances) == 0:
        return variances[0] * (flat @ flat.T)
    flat = flat * np.repeat(np.sqrt(variances), gain.shape[2])
    return flat @ flat.T


def mean_power(signal: Floats) -> float:
    power = float(np.trace(signal)) / len(signal)
    if not 0 < power < np.inf:
        raise InputError("The lead field is zero, or not numbers. Check the sensors' positions.")
    return power


def regularized_root(signal: Floats, regularization: float) -> Floats:
    """F with FᵀF = (signal + λI)⁻¹, once the signal is scaled to a mean power of 1."""
    return inverse_root(signal / mean_power(signal) + regularization * np.eye(len(signal)))


def by_source(root: Floats, gain: Floats) -> Floats:
    """(FG)ᵀ, as sources by orientations by rank."""
    rank, count, orientations = gain.shape
    return (gain.reshape(rank, -1).T @ root.T).reshape(count, orientations, rank)


def resolution_blocks(rows: Floats) -> Floats:
    """GᵀC⁻¹G for each source, from the result of `by_source`."""
    return np.einsum("som,spm->sop", rows, rows)
