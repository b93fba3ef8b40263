"""The three-shell boundary element model: linear collocation with an isolated skull.

With D the solid-angle matrix between shells and v the potential in an infinite medium,

    (σ_in + σ_out)/2 · φ_k − Σ_l (σ_in − σ_out)_l D_kl φ_l = v_k.

The brain is first solved alone, inside an insulating skull. What leaks through the real skull is
then driven by −σ_skull (D_k1 + ½δ_k1) φ_isolated, which avoids subtracting near-equal numbers.
Only the electrodes' rows of the inverse are computed.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

import numpy as np

from eegview.anatomy.shells import Shells
from eegview.anatomy.sources import SourceSpace
from eegview.anatomy.surface import Surface
from eegview.core.arrays import Floats
from eegview.core.cache import cached_array, digest
from eegview.core.progress import SILENT, Progress
from eegview.forward.bem_geometry import BemGeometry, bem_geometry
from eegview.forward.bem_kernels import dipole_potentials
from eegview.forward.bem_solver import Solution, solve_transposed
from eegview.forward.checks import check_finite, check_geometry, clear_of_skull
from eegview.forward.lead_field import MICROVOLTS_PER_NAM, Conductivities, LeadField

_REVISION = 3  # raise it when the numbers change, to retire cached lead fields
_BLOCK = 512

Value = TypeVar("Value")

_geometry: dict[str, BemGeometry] = {}
_usual_solutions: dict[str, tuple[Solution, Solution]] = {}


def bem_lead_field(
    shells: Shells,
    electrodes_mm: Floats,
    sources: SourceSpace,
    conductivities: Conductivities,
    progress: Progress = SILENT,
) -> LeadField:
    check_geometry(shells, electrodes_mm)
    positions_mm, warnings = _cleared(shells.inner_skull, sources)
    model = digest(_REVISION, _digest_of(shells), electrodes_mm, conductivities.three_shells)

    def transfer() -> Floats:
        return transfer_matrix(shells, electrodes_mm, conductivities, progress.part(0, 0.8))

    def gain() -> Floats:
        matrix = cached_array("bem-transfer", model, transfer)
        return check_finite(_gain(matrix, shells.inner_skull, positions_mm, progress.part(0.8, 1)))

    return LeadField(cached_array("bem", digest(model, positions_mm), gain), sources, warnings)


def transfer_matrix(
    shells: Shells, electrodes_mm: Floats, conductivities: Conductivities, progress: Progress
) -> Floats:
    """From infinite-medium potentials on the inner skull to potentials at the electrodes.

    Other conductivities start from the solution for the default ones, never from the last one
    asked for, so that a result does not depend on what came before it.
    """
    key = _digest_of(shells)
    geometry = _kept(_geometry, key, lambda: bem_geometry(shells.inside_out, progress.part(0, 0.5)))
    readout = np.zeros((len(geometry.angles), len(electrodes_mm)), np.float32)
    triangles, weights = shells.scalp.nearest(electrodes_mm)
    corners = shells.scalp.triangles[triangles]
    np.put_along_axis(readout[geometry.shells[-1]], corners.T, weights.T, axis=0)
    usual, sigmas = Conductivities().three_shells, conductivities.three_shells
    solutions = _kept(
        _usual_solutions,
        digest(key, electrodes_mm),
        lambda: _solve(geometry, usual, readout, progress.part(0.5, 0.85)),
    )
    if sigmas != usual:
        solutions = _solve(geometry, sigmas, readout, progress.part(0.85, 1), solutions)
    return np.ascontiguousarray(solutions[1].values.T)


def _solve(
    geometry: BemGeometry,
    sigmas: tuple[float, float, float],
    readout: Floats,
    progress: Progress,
    guesses: tuple[Solution | None, Solution | None] = (None, None),
) -> tuple[Solution, Solution]:
    """The whole head, and the isolated brain."""
    brain = geometry.shells[0]
    whole = solve_transposed(geometry, sigmas, readout, progress.part(0, 0.85), guesses[0])
    leak = np.float32(-sigmas[1]) * (whole.seen[brain] + whole.values[brain] / 2)
    rest = progress.part(0.85, 1)
    return whole, solve_transposed(geometry.innermost, sigmas[:1], leak, rest, guesses[1])


def _digest_of(shells: Shells) -> str:
    return digest(*(part for s in shells.inside_out for part in (s.vertices_mm, s.triangles)))


def _kept(memory: dict[str, Value], key: str, compute: Callable[[], Value]) -> Value:
    """Only the last value is kept, since a head's geometry takes 280 MB."""
    value = memory.get(key)
    if value is None:
        memory.clear()
        value = memory[key] = compute()
    return value


@lru_cache(maxsize=2)
def _cleared(inner_skull: Surface, sources: SourceSpace) -> tuple[Floats, tuple[str, ...]]:
    return clear_of_skull(inner_skull, sources.positions_mm)


def _gain(
    transfer: Floats, inner_skull: Surface, positions_mm: Floats, progress: Progress
) -> Floats:
    gain = np.empty((len(transfer), len(positions_mm), 3), np.float32)
    scaled = MICROVOLTS_PER_NAM * transfer
    for first in range(0, len(positions_mm), _BLOCK):
        progress.report(first / len(positions_mm), "Computing the lead field")
        block = slice(first, first + _BLOCK)
        unbounded = dipole_potentials(positions_mm[block], inner_skull.vertices_mm)
        flat = scaled @ unbounded.reshape(-1, transfer.shape[1]).T
        gain[:, block] = flat.reshape(len(transfer), -1, 3)
    return gain
