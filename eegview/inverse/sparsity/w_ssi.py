"""Wavelet-based sparse source imaging: min ‖Ws‖₁ (Zhu 2013, chapter 4)."""

from dataclasses import dataclass

from scipy import sparse

from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.inverse.parameters import parameter
from eegview.inverse.problem import Estimate, Problem
from eegview.inverse.sparsity.homotopy import fewest_coefficients
from eegview.inverse.sparsity.program import Program, SparseParameters, estimate_by
from eegview.inverse.sparsity.transforms import face_wavelets


@dataclass(frozen=True)
class WSsiParameters(SparseParameters):
    level: int = parameter(3, "Wavelet level", "Each merges up to four neighbours.", 1, 4)


def w_ssi(problem: Problem, parameters: WSsiParameters, progress: Progress) -> Estimate:
    basis = face_wavelets(problem.sources, parameters.level)

    def fast(program: Program, progress: Progress) -> tuple[Floats, bool]:
        synthesis = sparse.csr_array(basis.synthesis / program.weights(basis.rows))
        return fewest_coefficients(synthesis, program, progress)

    def penalty(program: Program) -> sparse.csr_array:
        return sparse.csr_array(basis.analysis * program.weights(basis.rows)[:, None])

    return estimate_by(fast, penalty, problem, parameters, progress)
