"""MUSIC (Mosher, Lewis and Leahy 1992): how nearly a dipole lies in the data's signal subspace."""

from dataclasses import dataclass, replace

from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.inverse.problem import Estimate, Problem, static_estimate
from eegview.inverse.scanning.scanner import Scanner, subspace_misfit
from eegview.inverse.scanning.subspace import (
    components_parameter,
    count_above_noise,
    principal_directions,
    subspace_warnings,
)


@dataclass(frozen=True)
class MusicParameters:
    components: int = components_parameter()


def music(problem: Problem, parameters: MusicParameters, progress: Progress) -> Estimate:
    data = problem.windowed_data
    directions, power = principal_directions(data)
    progress.report(0.2, "MUSIC")
    most = parameters.components or count_above_noise(power, len(data))
    overlap = Scanner(problem.gain).overlap(directions[:, :most])
    size = overlap.shape[2] if parameters.components else _subspace_size(overlap, power)
    return replace(
        static_estimate(1 / subspace_misfit(overlap[:, :, :size]), problem.window_s, "1/(1−r²)"),
        warnings=subspace_warnings(power, len(data), parameters.components),
        facts={"components": size},
    )


def _subspace_size(overlap: Floats, power: Floats) -> int:
    """A further component must rival the first or much improve the fit.

    The map's peak is the best fit, not the strongest source, so a needless component could take it.
    """
    size, best = 1, subspace_misfit(overlap[:, :, :1]).min()
    for count in range(2, overlap.shape[2] + 1):
        misfit = subspace_misfit(overlap[:, :, :count]).min()
        if power[count - 1] > power[0] / 2 or misfit < best / 5:
            size, best = count, misfit
    return size
