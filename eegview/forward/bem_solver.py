"""The transposed boundary element system, solved for many electrodes at once.

The equations are of the second kind, so rough errors die in one Gauss-Seidel sweep over the
shells. Smooth errors, which cross the thin layers, are removed by a direct solve on patches.
Conjugate residuals combine the steps. Each costs about one pass over the matrix.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg

from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.core.progress import Progress
from eegview.forward.bem_geometry import BemGeometry

TOLERANCE = 0.02
"""What is left of the residual is rough, so topographies are some hundred times as accurate."""
GUESS_TOLERANCE = 0.04
"""A guess is as rough as the solution it came from, so it gets some room to pass uniterated."""
MOST_STEPS = 40
_FINE_VERTICES = 2562  # on a coarser shell the residual is smoother, and matters more


class Solution(NamedTuple):
    """Vertices by electrodes."""

    values: Floats
    seen: Floats
    """angles · values, which gives the residual for any conductivities at no cost."""


class _System:
    """Aᵀ = diag(mean σ) − diag(jump in σ) · angles + a constant that pins the potential's level."""

    def __init__(self, geometry: BemGeometry, sigmas: Sequence[float]) -> None:
        self.geometry = geometry
        sizes = [shell.stop - shell.start for shell in geometry.shells]
        inside = np.repeat(np.array(sigmas, np.float32), sizes)[:, None]
        outside = np.repeat(np.array([*sigmas[1:], 0], np.float32), sizes)[:, None]
        self.mean, self.jump = (inside + outside) / 2, inside - outside
        self.pin = np.float32(min(sigmas) / sum(sizes))
        gather = geometry.gather
        coarse = ((gather * self.mean.T).tocsr() @ geometry.spread).toarray()
        coarse -= (gather * self.jump.T).tocsr() @ geometry.spread_angles
        coarse += self.pin * gather.sum(axis=1)[:, None]
        self.factors = linalg.lu_factor(coarse, overwrite_a=True, check_finite=False)

    def times(self, trial: Solution) -> Floats:
        level = self.pin * trial.values.sum(axis=0)
        return self.mean * trial.values - self.jump * trial.seen + level

    def sweep(self, residual: Floats) -> Solution:
        values, seen = np.empty_like(residual), np.zeros_like(residual)
        for shell in reversed(self.geometry.shells):
            values[shell] = (residual[shell] + self.jump[shell] * seen[shell]) / self.mean[shell]
            seen += self.geometry.angles[:, shell] @ values[shell]
        return Solution(values, seen)

    def corrected(self, trial: Solution, target: Floats) -> Solution:
        left = self.geometry.gather @ (target - self.times(trial))
        amounts = linalg.lu_solve(self.factors, left, check_finite=False)
        return Solution(
            trial.values + self.geometry.spread @ amounts,
            trial.seen + self.geometry.spread_angles @ amounts,
        )

    def scaled(self, trial: Solution, target: Floats) -> Solution:
        """To fit the outermost shell, where the electrodes' sharp peaks are."""
        outer = self.geometry.shells[-1]
        product = self.times(trial)[outer]
        scale = _dots(target[outer], product) / _dots(product, product)
        return Solution(scale * trial.values, scale * trial.seen)


def solve_transposed(
    geometry: BemGeometry,
    sigmas: Sequence[float],
    columns: Floats,
    progress: Progress,
    guess: Solution | None = None,
) -> Solution:
    """A⁻ᵀ · columns, with `sigmas` inside each shell and an insulator outside the last."""
    progress.report(0, "Solving the head model")
    system = _System(geometry, sigmas)
    first = system.sweep(columns) if guess is None else system.scaled(guess, columns)
    values, seen = solution = system.corrected(first, columns)
    residual = columns - system.times(solution)
    earlier: list[tuple[Solution, Floats]] = []
    share, tolerance = 0.0, TOLERANCE if guess is None else GUESS_TOLERANCE
    tolerance *= min(1, geometry.shells[0].stop / _FINE_VERTICES)
    for _ in range(MOST_STEPS):
        worst = np.sqrt(np.max(_dots(residual, residual) / _dots(columns, columns)))
        if worst < tolerance:
            return solution
        if not np.isfinite(worst):
            break
        share = max(share, float(np.log(worst) / np.log(tolerance)))
        progress.report(share, "Solving the head model")
        step = system.corrected(system.sweep(residual), residual)
        product = system.times(step)
        for old_step, old_product in earlier:
            overlap = _dots(product, old_product) / _dots(old_product, old_product)
            step = Solution(*(new - overlap * old for new, old in zip(step, old_step, strict=True)))
            product -= overlap * old_product
        earlier.append((step, product))
        amount = _dots(residual, product) / _dots(product, product)
        values += amount * step.values
        seen += amount * step.seen
        residual -= amount * product
    raise InputError(
        "The boundary element model did not converge. "
        "Use less extreme conductivities, or another forward model."
    )


def _dots(first: Floats, second: Floats) -> Floats:
    return np.einsum("ve,ve->e", first, second)
