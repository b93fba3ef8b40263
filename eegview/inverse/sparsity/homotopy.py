"""The fewest coefficients of a dictionary that fit, by following the lasso's path."""

import numpy as np
from scipy import sparse

from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.inverse.sparsity.program import Program

_STEPS_A_SENSOR = 30


def fewest_coefficients(
    synthesis: sparse.csr_array, program: Program, progress: Progress
) -> tuple[Floats, bool]:
    """Minimizes ‖c‖₁ for the densities synthesis·c."""
    atoms, columns, has_converged = synthesis.T @ program.fields.T, [], True
    for column, radius in enumerate(program.radii):
        part = progress.part(column / len(program.radii), (column + 1) / len(program.radii))
        coefficients, is_exact = _follow_path(atoms, program.data[:, column], radius, part)
        columns.append(synthesis @ coefficients)
        has_converged &= is_exact
    return np.transpose(columns), has_converged


def _follow_path(
    atoms: Floats, data: Floats, radius: float, progress: Progress
) -> tuple[Floats, bool]:
    """The active atoms' correlations fall together, until the residual is down to `radius`."""
    coefficients, residual, correlations = np.zeros(len(atoms)), data.copy(), atoms @ data
    active, level = [int(np.abs(correlations).argmax())], np.abs(correlations).max()
    for _ in range(_STEPS_A_SENSOR * len(data)):
        progress.report(0.5, "Solving")
        chosen = atoms[active]
        direction = np.linalg.lstsq(chosen @ chosen.T, np.sign(correlations[active]), 1e-14)[0]
        change = direction @ chosen
        slopes = atoms @ change
        with np.errstate(divide="ignore", invalid="ignore"):
            joins = np.array(
                [(level - sign * correlations) / (1 - sign * slopes) for sign in (1, -1)]
            )
            joins = np.where(joins > 1e-10 * level, joins, np.inf).min(axis=0)
            leaves = -coefficients[active] / direction
        joins[active], leaves = np.inf, np.where(leaves > 0, leaves, np.inf)
        along, square = residual @ change, change @ change
        room = along**2 - square * (residual @ residual - radius**2)
        arrives = (along - np.sqrt(room)) / square if room >= 0 else np.inf
        step = min(joins.min(), leaves.min(), arrives, level)
        coefficients[active] += step * direction
        if step in (arrives, level):
            return coefficients, step == arrives
        residual, correlations, level = (
            residual - step * change,
            correlations - step * slopes,
            level - step,
        )
        if step == leaves.min():
            coefficients[active.pop(int(leaves.argmin()))] = 0
        else:
            active.append(int(joins.argmin()))
    return coefficients, False
