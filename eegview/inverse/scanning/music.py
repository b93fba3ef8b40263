"""MUSIC (Mosher, Lewis and Leahy 1992): how nearly a dipole lies in the data's signal subspace."""

from dataclasses import dataclass

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.inverse.blocks import orthonormal_gain
from eegview.inverse.parameters import parameter
from eegview.inverse.problem import Estimate, Problem, static_estimate

_MOST_COMPONENTS = 10


@dataclass(frozen=True)
class MusicParameters:
    components: int = parameter(
        0,
        "Signal components",
        "Size of the signal subspace; 0 chooses it from the data.",
        0,
        _MOST_COMPONENTS,
    )


def music(problem: Problem, parameters: MusicParameters, progress: Progress) -> Estimate:
    data = problem.windowed_data
    directions, strengths, _ = np.linalg.svd(data, full_matrices=False)
    # With more components, some orientation of every dipole would lie in the subspace.
    directions = directions[:, : max(min(len(data) - 3, _MOST_COMPONENTS), 1)]
    progress.report(0.2, "MUSIC")
    overlap = orthonormal_gain(problem.gain) @ directions
    power = strengths**2 / data.shape[1]
    size = parameters.components or _subspace_size(overlap, power, len(data))
    return static_estimate(1 / _misfit(overlap, size), problem.window_s, "1/(1−r²)")


def _misfit(overlap: Floats, size: int) -> Floats:
    """One minus each source's squared subspace correlation."""
    kept = overlap[:, :, :size]
    return np.maximum(1 - np.linalg.eigvalsh(kept @ kept.transpose(0, 2, 1))[:, -1], 1e-12)


def _subspace_size(overlap: Floats, power: Floats, rank: int) -> int:
    """A further component must clear the noise, and rival the first or much improve the fit.

    The map's peak is the best fit, not the strongest source, so a needless component could take it.
    """
    size, best = 1, _misfit(overlap, 1).min()
    for count in range(2, overlap.shape[2] + 1):
        # Over a window as short as a flank, all of the noise can fall into one component.
        if power[count - 1] < max(rank, 0.01 * power[0]):
            break
        misfit = _misfit(overlap, count).min()
        if power[count - 1] > power[0] / 2 or misfit < best / 5:
            size, best = count, misfit
    return size
