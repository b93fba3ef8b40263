"""What the sparse methods share: min ‖Ds‖₁ subject to ‖y − As‖ ≤ β, for each sample."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from eegview.core.arrays import Floats, Ints
from eegview.core.progress import Progress
from eegview.inverse.parameters import choice, parameter
from eegview.inverse.problem import Estimate, Problem

_CONFIDENCE = 0.99
_MOST_UNEXPLAINED = 0.7
_WEAKEST_FIELD = 0.1


@dataclass(frozen=True)
class SparseParameters:
    model_error: float = parameter(
        0.02, "Model error", "The least share of the field's power left unexplained.", 0, 0.5
    )
    depth: float = parameter(
        1.0, "Depth weighting", "Makes deep sources cheaper. Zhu has none.", 0, 1
    )
    samples: int = parameter(15, "Samples", "Instants solved round the analysed one.", 1, 75)
    solver: str = choice(
        "Solver", "The exact one takes minutes, for the analysed instant alone.", "fast", "exact"
    )


@dataclass(frozen=True, eq=False)
class Program:
    fields: Floats
    """A: rank by sources, for unit current density."""
    data: Floats
    radii: Floats
    """β for each column."""
    costs: Floats
    """Each source's weight in the penalty; all one without depth weighting."""

    def weights(self, rows: sparse.csr_array) -> Floats:
        """For each row of a transform, the mean cost of the sources that it touches."""
        return abs(rows) @ self.costs / abs(rows).sum(axis=1)


Solver = Callable[[Program, Progress], tuple[Floats, bool]]
"""Gives densities by columns, and whether it converged."""


def exactly(penalty: Callable[[Program], sparse.csr_array]) -> Solver:
    def solve(program: Program, progress: Progress) -> tuple[Floats, bool]:
        from eegview.inverse.sparsity.exact import solve_exactly

        return solve_exactly(program, penalty(program), progress)

    return solve


def estimate_by(
    fast: Solver,
    exact: Solver,
    problem: Problem,
    parameters: SparseParameters,
    progress: Progress,
) -> Estimate:
    is_exact = parameters.solver == "exact"
    frames = problem.frames(1 if is_exact else parameters.samples)
    program, warnings = pose_program(problem, frames, parameters)
    is_due = np.linalg.norm(program.data, axis=0) > program.radii
    due = Program(program.fields, program.data[:, is_due], program.radii[is_due], program.costs)
    signed = np.zeros((len(program.costs), len(frames)))
    if is_due.any():
        signed[:, is_due], has_converged = (exact if is_exact else fast)(due, progress)
        warnings += ["A sparse solver did not converge; its map is approximate."] * (
            not has_converged
        )
    return Estimate(
        np.abs(signed),
        problem.times_s[frames],
        "nA·m/mm²",
        warnings=tuple(warnings),
        signed=signed,
        fitted=program.fields @ signed,
    )


def pose_program(
    problem: Problem, frames: Ints, parameters: SparseParameters
) -> tuple[Program, list[str]]:
    """β² is the noise's 0.99 quantile (the discrepancy principle), or else the model's error."""
    gain, data = problem.gain[:, :, 0].astype(float), problem.data[:, frames]
    powers, warnings = np.sum(data**2, axis=0), []
    squares = np.maximum(
        special.chdtri(len(data), 1 - _CONFIDENCE), parameters.model_error * powers
    )
    main = int(np.argmin(np.abs(frames - problem.index)))
    if squares[main] > _MOST_UNEXPLAINED * powers[main]:
        squares[main] = _MOST_UNEXPLAINED * powers[main]
        warnings.append("The field is hardly above the noise, so the sparse map is a best guess.")
    strengths = np.linalg.norm(gain, axis=0)
    costs = np.maximum(strengths / np.median(strengths), _WEAKEST_FIELD) ** parameters.depth
    return Program(gain * problem.sources.sizes, data, np.sqrt(squares), costs), warnings
