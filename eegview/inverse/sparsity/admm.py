"""min ‖Vs‖₁ + λ‖Ws‖₁ subject to ‖y − As‖ ≤ β, by the alternating direction method.

Vs and Ws are split off. The wavelets are orthogonal by area, so K = ρ₁VᵀV + ρ₂·areas is as sparse
as the mesh, and is factored once. The step in s keeps the constraint exactly.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from eegview.anatomy.sources import SourceSpace
from eegview.core.arrays import Floats, Ints
from eegview.core.progress import Progress
from eegview.inverse.sparsity.kernels import shrink_and_gather, solve_factored, solve_factored_alone
from eegview.inverse.sparsity.program import Program
from eegview.inverse.sparsity.transforms import face_wavelets, variation

_STIFFNESS = 30.0
_RESCALE_AT = (0, 5, 15, 35)
_CHECK_EVERY = 20
_SETTLED = 1e-3
_MOST_STEPS = 1000
_LANES = 8


@dataclass(frozen=True, eq=False)
class _Factor:
    order: Ints
    arrays: tuple[Ints, Ints, Floats, Floats]

    def solve(self, x: Floats) -> Floats:
        starts, rows, values, pivots = self.arrays
        if x.shape[1] == 1:
            solve_factored_alone(starts, rows, values, pivots, x.reshape(-1))
        else:
            solve_factored(starts, rows, values, pivots, x)
        return x


def least_variation(
    sources: SourceSpace, balance: float, levels: int, program: Program, progress: Progress
) -> tuple[Floats, bool]:
    edges, basis = variation(sources), face_wavelets(sources, levels if balance else 0)
    ratio = max(balance, 1e-3) * 3 / float(sources.sizes.mean())
    factor = _factor(sources, ratio)
    progress.report(0.1, "Solving")
    split = sparse.csr_array(sparse.vstack([edges, np.sqrt(ratio) * basis.rows]))[:, factor.order]
    costs = (
        program.weights(edges),
        balance / np.sqrt(ratio) * basis.factors * program.weights(basis.rows),
    )
    thresholds = (np.concatenate(costs) / _STIFFNESS).astype(np.float32)
    rows = (
        split.indptr.astype(np.uint32),
        split.indices.astype(np.uint32),
        split.data.astype(np.float32),
    )
    constraint = _Constraint(program, factor, progress)

    gathered = np.zeros((len(factor.order), constraint.lanes), np.float32)
    state, densities = np.zeros((len(thresholds), constraint.lanes), np.float32), gathered.copy()
    scales, before, has_converged = np.ones(constraint.lanes, np.float32), np.inf, False
    for step in range(_MOST_STEPS):
        progress.report(0.3 + 0.7 * step / (step + 100), "Solving")
        densities, gathered = constraint.project(factor.solve(gathered)), densities
        if step in _RESCALE_AT:
            # The method is quickest when its thresholds are in proportion to the solution.
            bounds, found = thresholds[:, None] * scales, np.abs(densities).max(axis=0)
            state += np.clip(state, -bounds, bounds) * (found / scales - 1)
            scales = found
        penalties = shrink_and_gather(*rows, thresholds, scales, densities, state, gathered)
        if step % _CHECK_EVERY == 0:
            if has_converged := bool(np.all(np.abs(penalties - before) < _SETTLED * penalties)):
                break
            before = penalties
    count = len(program.radii)
    return densities[np.argsort(factor.order), :count] * constraint.units[:count], has_converged


class _Constraint:
    """The nearest densities in K's metric that fit the data; one multiplier for each sample."""

    def __init__(self, program: Program, factor: _Factor, progress: Progress) -> None:
        fields = np.ascontiguousarray(program.fields.T[factor.order])
        solved = factor.solve(fields.copy())
        progress.report(0.2, "Solving")
        values, vectors = np.linalg.eigh(fields.T @ solved)
        kept = values > 1e-12 * values[-1]
        roots, vectors = np.sqrt(values[kept])[:, None], vectors[:, kept]
        self._fields = (fields @ (vectors / roots.T)).astype(np.float32)
        self._solved = (solved @ (vectors / roots.T)).astype(np.float32)
        self._roots = roots / roots[-1]
        # Whole vectors of samples are faster than a ragged end.
        count = len(program.radii)
        self.lanes = count if count == 1 else -(-count // _LANES) * _LANES
        columns = np.arange(self.lanes) % count
        data, radii = program.data[:, columns], program.radii[columns]
        norms = np.linalg.norm(data, axis=0)
        self._data, self.units = vectors.T @ data / norms, norms / roots[-1]
        unreachable = 1 - np.sum(self._data**2, axis=0)
        self._radii = np.sqrt(np.maximum((radii / norms) ** 2 - unreachable, 1e-12))

    def project(self, densities: Floats) -> Floats:
        misfit, values = self._data - self._roots * (self._fields.T @ densities), self._roots**2
        multipliers = np.zeros(self.lanes)
        for _ in range(50):
            # Newton's method on 1/‖residual‖, which is nearly linear in the multiplier.
            damping = 1 + multipliers * values
            residual = misfit / damping
            norms = np.maximum(np.linalg.norm(residual, axis=0), 1e-30)
            if np.all(norms <= self._radii * (1 + 1e-5)):
                break
            slopes = np.maximum(np.sum(values * residual**2 / damping, axis=0), 1e-300)
            multipliers += np.maximum(norms / self._radii - 1, 0) * norms**2 / slopes
        densities += self._solved @ (multipliers * self._roots * residual).astype(np.float32)
        return densities


@lru_cache(maxsize=3)
def _factor(sources: SourceSpace, ratio: float) -> _Factor:
    edges = variation(sources)
    system = sparse.csc_array(edges.T @ edges + sparse.diags_array(ratio * sources.sizes))
    factors = splu(system, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    lower = sparse.csc_array(sparse.tril(factors.L, -1))
    indices = lower.indptr.astype(np.uint32), lower.indices.astype(np.uint32)
    values = lower.data.astype(np.float32), factors.U.diagonal().astype(np.float32)
    return _Factor(np.argsort(factors.perm_c), (*indices, *values))
