"""Sparse source imaging: min ‖s‖₁ (Zhu 2013, Eq. 2.2)."""

from dataclasses import dataclass

from scipy import sparse

from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.inverse.problem import Estimate, Problem
from eegview.inverse.sparsity.homotopy import fewest_coefficients
from eegview.inverse.sparsity.program import Program, SparseParameters, estimate_by, exactly


@dataclass(frozen=True)
class SsiParameters(SparseParameters):
    pass


def ssi(problem: Problem, parameters: SsiParameters, progress: Progress) -> Estimate:
    """The penalty is on moments: on densities, it would favour large triangles."""
    sizes = problem.sources.sizes

    def fast(program: Program, progress: Progress) -> tuple[Floats, bool]:
        return fewest_coefficients(
            sparse.diags_array(1 / (sizes * program.costs)).tocsr(), program, progress
        )

    def penalty(program: Program) -> sparse.csr_array:
        return sparse.diags_array(sizes * program.costs).tocsr()

    return estimate_by(fast, exactly(penalty), problem, parameters, progress)
