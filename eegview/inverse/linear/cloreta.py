"""Cortical LORETA (Zhu 5.2.1): the smoothest depth-weighted density along the cortex."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from eegview.anatomy.sources import SourceSpace
from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.inverse.linear import prior
from eegview.inverse.linear.cache import prepared
from eegview.inverse.linear.operator import Operator
from eegview.inverse.linear.smoothness import smooth_operator
from eegview.inverse.parameters import parameter
from eegview.inverse.problem import Estimate, Problem


@dataclass(frozen=True)
class CloretaParameters:
    snr: float = prior.snr_parameter()
    depth: float = prior.depth_parameter(0.8)
    smoothing_mm: float = parameter(
        5.0, "Smoothing (mm)", "The distance along the cortex over which currents agree.", 1, 100
    )


def cloreta(problem: Problem, parameters: CloretaParameters, progress: Progress) -> Estimate:
    settings = parameters.snr**-2, parameters.depth, parameters.smoothing_mm
    operator = prepared(prepare_cloreta, problem, progress, *settings)
    return operator.estimate(problem, prior.current_unit(problem.gain))


def prepare_cloreta(
    gain: Floats,
    sources: SourceSpace,
    progress: Progress,
    regularization: float,
    depth: float,
    smoothing_mm: float,
) -> Operator:
    laplacian = surface_laplacian(sources, smoothing_mm)
    return smooth_operator(gain, sources, laplacian, progress, regularization, depth)


def surface_laplacian(sources: SourceSpace, smoothing_mm: float) -> sparse.csr_array:
    """B with ‖Bx‖² = ∫(x − l²Δx)² dA, whatever the mesh's density.

    Δ alone would put no price on a current that is uniform over a hemisphere.
    """
    adjacency, areas_mm2 = sources.adjacency, sources.sizes
    ones, others = adjacency.nonzero()
    steps_mm = sources.positions_mm[ones] - sources.positions_mm[others]
    # This weight makes Δ(x² + y²) = 4 on average.
    weight = 4 * areas_mm2.sum() / np.sum(steps_mm**2)
    stiffness = weight * (sparse.diags_array(adjacency.sum(axis=1)) - adjacency)
    screened = sparse.diags_array(areas_mm2) + smoothing_mm**2 * stiffness
    return sparse.csr_array(sparse.diags_array(areas_mm2**-0.5) @ screened)
