"""Variation-based sparse source imaging: min ‖Vs‖₁ (Zhu 2013, chapter 3)."""

from dataclasses import asdict, dataclass

from eegview.core.progress import Progress
from eegview.inverse.problem import Estimate, Problem
from eegview.inverse.sparsity.program import SparseParameters
from eegview.inverse.sparsity.vw_ssi import VwSsiParameters, vw_ssi


@dataclass(frozen=True)
class VSsiParameters(SparseParameters):
    pass


def v_ssi(problem: Problem, parameters: VSsiParameters, progress: Progress) -> Estimate:
    return vw_ssi(problem, VwSsiParameters(**asdict(parameters), balance=0.0), progress)
