"""Running the iteration on the samples round the analysed instant."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import special

from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.inverse.linear.prior import current_unit, moment_per_unit
from eegview.inverse.problem import Estimate, Problem
from eegview.inverse.reweighted.iteration import Shrink, focus
from eegview.inverse.reweighted.parameters import FocussParameters
from eegview.inverse.reweighted.steps import normalize

Start = Callable[[Problem, Progress], Floats]
"""The first weights, sources by times."""

_MOST_MISFIT_SHARE = 0.5
_NOISE_EXCEEDED = 0.01
"""The chance that noise alone has more energy than is left unexplained."""


def focus_samples(
    problem: Problem,
    parameters: FocussParameters,
    progress: Progress,
    start: Start,
    shrink: Shrink | None = None,
) -> Estimate:
    frames = np.union1d(problem.frames(parameters.samples), [problem.index])
    chosen = replace(problem, data=problem.data[:, frames], times_s=problem.times_s[frames])
    starts, gain = start(chosen, progress.part(0, 0.2)), normalize(problem.gain)
    rank, count, orientations = problem.gain.shape
    noise = float(special.chdtri(rank, _NOISE_EXCEEDED))
    moments = np.zeros((count, orientations, len(frames)))
    warnings, facts, unfinished = [], {}, 0
    for column, data in enumerate(chosen.data.T):
        energy, is_analysed = float(data @ data), column == chosen.index
        if not starts[:, column].any() or (energy <= noise and not is_analysed):
            continue
        misfit = min(max(noise, parameters.model_error * energy), _MOST_MISFIT_SHARE * energy)
        part = progress.part(0.2, 1).part(column / len(frames), (column + 1) / len(frames))
        found = focus(gain.rows, data, starts[:, column], misfit, parameters, shrink, part)
        moments[:, :, column] = np.einsum("soa,sa->so", gain.to_moments, found.currents)
        unfinished += not found.has_converged
        if is_analysed:
            facts = {"iterations": float(found.iterations)}
            if misfit < noise:
                warnings.append("The field is barely above the noise, so FOCUSS may fit noise.")
    if unfinished:
        warnings.append(
            f"FOCUSS did not converge in {parameters.iterations} iterations "
            f"at {unfinished} of {len(frames)} samples. Allow more iterations."
        )
    currents = moments / moment_per_unit(problem.gain, problem.sources)[:, None, None]
    return Estimate(
        np.linalg.norm(currents, axis=1),
        chosen.times_s,
        current_unit(problem.gain),
        warnings=tuple(warnings),
        signed=currents[:, 0] if orientations == 1 else None,
        fitted=np.tensordot(problem.gain, moments, 2),
        facts=facts,
    )
