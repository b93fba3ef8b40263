"""Wavelet-based sparse source imaging: min ‖Ws‖₁ (Zhu 2013, chapter 4)."""

from dataclasses import dataclass, replace

from scipy import sparse

from eegview.anatomy.sources import SourceSpace
from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.inverse.parameters import choice, parameter
from eegview.inverse.problem import Estimate, Problem
from eegview.inverse.sparsity.homotopy import fewest_coefficients
from eegview.inverse.sparsity.program import Program, Solver, SparseParameters, estimate_by, exactly
from eegview.inverse.sparsity.transforms import face_wavelets
from eegview.inverse.sparsity.vertex_wavelets import vertex_wavelets


@dataclass(frozen=True)
class WSsiParameters(SparseParameters):
    level: int = parameter(3, "Wavelet level", "Each merges up to four neighbours.", 1, 4)
    wavelet: str = choice(
        "Wavelet", "On triangles, or on the template's vertices.", "face", "vertex"
    )


def w_ssi(problem: Problem, parameters: WSsiParameters, progress: Progress) -> Estimate:
    solvers = _by_faces if parameters.wavelet == "face" else _by_vertices
    return estimate_by(*solvers(problem.sources, parameters.level), problem, parameters, progress)


def _by_faces(sources: SourceSpace, level: int) -> tuple[Solver, Solver]:
    basis = face_wavelets(sources, level)

    def fast(program: Program, progress: Progress) -> tuple[Floats, bool]:
        synthesis = sparse.csr_array(basis.synthesis / program.weights(basis.rows))
        return fewest_coefficients(synthesis, program, progress)

    def penalty(program: Program) -> sparse.csr_array:
        return sparse.csr_array(basis.analysis * program.weights(basis.rows)[:, None])

    return fast, exactly(penalty)


def _by_vertices(sources: SourceSpace, level: int) -> tuple[Solver, Solver]:
    """There are half as many vertices as triangles, so only the synthesis exists."""
    functions = vertex_wavelets(sources, level)

    def synthesis(program: Program) -> sparse.csr_array:
        return sparse.csr_array(functions / program.weights(sparse.csr_array(functions.T)))

    def fast(program: Program, progress: Progress) -> tuple[Floats, bool]:
        return fewest_coefficients(synthesis(program), program, progress)

    def exact(program: Program, progress: Progress) -> tuple[Floats, bool]:
        atoms = synthesis(program)
        solve = exactly(lambda _: sparse.eye_array(atoms.shape[1], format="csr"))
        found, has_converged = solve(replace(program, fields=program.fields @ atoms), progress)
        return atoms @ found, has_converged

    return fast, exact
