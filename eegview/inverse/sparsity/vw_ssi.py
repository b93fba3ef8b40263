"""Variation and wavelet based sparse source imaging: min ‖Vs‖₁ + λ‖Ws‖₁ (Zhu 2013, Eq. 5.1)."""

from dataclasses import dataclass
from functools import partial

from scipy import sparse

from eegview.anatomy.sources import SourceSpace
from eegview.core.progress import Progress
from eegview.inverse.parameters import parameter
from eegview.inverse.problem import Estimate, Problem
from eegview.inverse.sparsity.program import Program, SparseParameters, estimate_by, exactly
from eegview.inverse.sparsity.transforms import face_wavelets, variation


@dataclass(frozen=True)
class VwSsiParameters(SparseParameters):
    level: int = parameter(2, "Wavelet level", "Each merges up to four neighbours.", 1, 4)
    balance: float = parameter(0.01, "Wavelet weight λ", "More gives smaller patches.", 0, 10)


def vw_ssi(problem: Problem, parameters: VwSsiParameters, progress: Progress) -> Estimate:
    from eegview.inverse.sparsity.admm import least_variation  # numba is slow to import

    given = problem.sources, parameters.balance, parameters.level
    fast, penalty = partial(least_variation, *given), partial(penalty_of, *given)
    return estimate_by(fast, exactly(penalty), problem, parameters, progress)


def penalty_of(
    sources: SourceSpace, balance: float, level: int, program: Program
) -> sparse.csr_array:
    edges, basis = variation(sources), face_wavelets(sources, level)
    parts = [edges * program.weights(edges)[:, None]]
    parts += [balance * basis.analysis * program.weights(basis.rows)[:, None]] * bool(balance)
    return sparse.csr_array(sparse.vstack(parts))
