"""The signal subspace of a window."""

from typing import Any

import numpy as np

from eegview.core.arrays import Floats
from eegview.inverse.parameters import parameter

MOST_COMPONENTS = 10
_WEAKEST_SHARE = 0.01


def components_parameter() -> Any:
    help = "Size of the signal subspace; 0 chooses it from the data."
    return parameter(0, "Signal components", help, 0, MOST_COMPONENTS)


def principal_directions(data: Floats) -> tuple[Floats, Floats]:
    """Those that a signal subspace can hold, and the mean power along each."""
    directions, strengths, _ = np.linalg.svd(data, full_matrices=False)
    # With more components, some orientation of every dipole would lie in the subspace.
    most = max(min(len(data) - 3, MOST_COMPONENTS, np.sum(strengths > 1e-7 * strengths[0])), 1)
    return directions[:, :most], strengths[:most] ** 2 / data.shape[1]


def count_above_noise(power: Floats, rank: int) -> int:
    # Over a window as short as a flank, all of the noise can fall into one component.
    return max(int(np.sum(power >= max(rank, _WEAKEST_SHARE * power[0]))), 1)


def subspace_warnings(power: Floats, rank: int, components: int) -> tuple[str, ...]:
    warnings = []
    if power[0] < rank:
        warnings.append("The signal is no stronger than the noise, so the place is uncertain.")
    if components > len(power):
        warnings.append(f"The data allow only {len(power)} of the {components} components.")
    return tuple(warnings)
