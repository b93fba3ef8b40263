"""The harmonic expansion of lead fields in three realistic shells, after Nolte and Dassios 2005.

By reciprocity, an electrode's lead field is the gradient of the potential u that a current
through it sets up. In each layer u is a sum of solid harmonics, so only the boundary conditions
are left to fit. They are imposed in weak form: for every harmonic v,

    Σ_layers ∮ σ v ∂u/∂n + Σ_skull faces ∮ ([u] J(v) − [v] J(u) + p [u][v]) = v(electrode) − v̄,

with [ ] the jump outwards, J = σ ∂/∂n on the skull's side, and v̄ the mean over the scalp.
Unlike a least-squares fit, this conserves the small current that crosses the skull.
"""

import numpy as np
from scipy import linalg

from eegview.anatomy.shells import Shells, centre_of
from eegview.anatomy.sources import SourceSpace
from eegview.core.arrays import Floats
from eegview.core.progress import SILENT, Progress
from eegview.forward.checks import check_finite, check_geometry, clear_of_skull
from eegview.forward.lead_field import MICROVOLTS_PER_NAM, Conductivities, LeadField
from eegview.forward.solid_harmonics import irregular_harmonics, regular_harmonics

_HIGHEST_DEGREE = 16
_VERTICES_PER_HARMONIC = 4  # with fewer, sums over vertices no longer stand for the integrals
_PENALTY_MM = 5.0  # a jump costs as much as the same drop across this much bone
_RIDGE = 1e-12  # on a long head, high harmonics are all but dependent
_BLOCK = 512


class _Basis:
    """Regular harmonics in the brain; regular and irregular ones in the skull and the scalp."""

    def __init__(self, shells: Shells) -> None:
        fewest = min(len(shell.vertices_mm) for shell in shells.inside_out)
        self.degree = max(
            1, min(_HIGHEST_DEGREE, int((fewest / _VERTICES_PER_HARMONIC) ** 0.5) - 1)
        )
        self.centre_mm = centre_of(shells.inner_skull)
        self.radius_mm = (3 * shells.outer_skull.volume_mm3 / (4 * np.pi)) ** (1 / 3)
        count = (self.degree + 1) ** 2
        self.layers = slice(0, count), slice(count, 3 * count), slice(3 * count, 5 * count)
        self.size = 5 * count

    def at(self, layer: int, points_mm: Floats, directions: Floats) -> tuple[Floats, Floats]:
        """Values, and slopes per mm, as harmonics by points."""
        points, steps = (points_mm - self.centre_mm) / self.radius_mm, directions / self.radius_mm
        values, slopes = regular_harmonics(points, steps, self.degree)
        if layer == 0:
            return values, slopes
        more_values, more_slopes = irregular_harmonics(points, steps, self.degree)
        return np.vstack([values, more_values]), np.vstack([slopes, more_slopes])


def harmonic_lead_field(
    shells: Shells,
    electrodes_mm: Floats,
    sources: SourceSpace,
    conductivities: Conductivities,
    progress: Progress = SILENT,
) -> LeadField:
    check_geometry(shells, electrodes_mm)
    positions_mm, warnings = clear_of_skull(shells.inner_skull, sources.positions_mm)
    basis = _Basis(shells)
    system = _system(basis, shells, conductivities.three_shells, progress.part(0, 0.6))
    progress.report(0.6, "Solving the head model")
    coefficients = _solve(system, _currents(basis, shells, electrodes_mm))[basis.layers[0]]
    gain = _gain(basis, coefficients, positions_mm, progress.part(0.7, 1))
    return LeadField(check_finite(gain), sources, warnings)


def _system(
    basis: _Basis, shells: Shells, sigmas: tuple[float, float, float], progress: Progress
) -> Floats:
    energy, crossing = np.zeros((basis.size, basis.size)), np.zeros((basis.size, basis.size))
    for layer, shell in enumerate(shells.inside_out):
        progress.report(layer / 3, "Building the head model")
        # Lengths of summed area vectors, unlike summed areas, keep Gauss's theorem on rough shells.
        roots = np.sqrt(np.linalg.norm(shell.sum_at_vertices(shell.area_vectors), axis=1) / 3)
        where = shell.vertices_mm, shell.vertex_normals
        inside = basis.layers[layer]
        values, slopes = (roots * part for part in basis.at(layer, *where))
        energy[inside, inside] += sigmas[layer] * (values @ slopes.T)
        if shell is shells.scalp:
            continue
        outside = basis.layers[layer + 1]
        outer_values, outer_slopes = (roots * part for part in basis.at(layer + 1, *where))
        energy[outside, outside] -= sigmas[layer + 1] * (outer_values @ outer_slopes.T)
        both, jumps = slice(inside.start, outside.stop), np.vstack([values, -outer_values])
        skull_slopes = outer_slopes if layer == 0 else slopes
        crossing[both, basis.layers[1]] += sigmas[1] * (jumps @ skull_slopes.T)
        energy[both, both] += sigmas[1] / _PENALTY_MM * (jumps @ jumps.T)
    return (energy + energy.T) / 2 + crossing.T - crossing


def _currents(basis: _Basis, shells: Shells, electrodes_mm: Floats) -> Floats:
    """A unit current enters at each electrode, and leaves evenly through the scalp."""
    scalp = shells.scalp
    everywhere = basis.at(2, scalp.vertices_mm, scalp.vertex_normals)[0]
    mean = everywhere @ scalp.vertex_areas_mm2 / scalp.vertex_areas_mm2.sum()
    currents = np.zeros((basis.size, len(electrodes_mm)))
    currents[basis.layers[2]] = basis.at(2, *scalp.project(electrodes_mm))[0] - mean[:, None]
    return currents


def _solve(system: Floats, currents: Floats) -> Floats:
    system[0, 0] += system[1, 1]  # pins the potential's free constant
    scales = 1 / np.sqrt(np.abs(np.diag(system)))[:, None]
    balanced = scales * system * scales.T + _RIDGE * np.eye(len(system))
    factors = linalg.lu_factor(balanced, overwrite_a=True, check_finite=False)
    return scales * linalg.lu_solve(factors, scales * currents, check_finite=False)


def _gain(basis: _Basis, coefficients: Floats, positions_mm: Floats, progress: Progress) -> Floats:
    weights = (MICROVOLTS_PER_NAM * coefficients.T).astype(np.float32)
    gain = np.empty((len(weights), len(positions_mm), 3), np.float32)
    for first in range(0, len(positions_mm), _BLOCK):
        progress.report(first / len(positions_mm), "Computing the lead field")
        block_mm = positions_mm[first : first + _BLOCK]
        axes = np.tile(np.eye(3), (len(block_mm), 1))
        slopes = basis.at(0, np.repeat(block_mm, 3, axis=0), axes)[1].astype(np.float32)
        gain[:, first : first + _BLOCK] = (weights @ slopes).reshape(len(weights), -1, 3)
    return gain
