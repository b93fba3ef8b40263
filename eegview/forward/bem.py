"""The three-shell boundary element model: linear collocation with an isolated skull.

With D the solid-angle matrix between shells and v the potential in an infinite medium,

    (σ_in + σ_out)/2 · φ_k − Σ_l (σ_in − σ_out)_l D_kl φ_l = v_k.

The brain is first solved alone, inside an insulating skull. What leaks through the real skull is
then driven by −σ_skull (D_k1 + ½δ_k1) φ_isolated, which avoids subtracting near-equal numbers.
Only the electrodes' rows of the inverse are computed.
"""

import numpy as np
from scipy import linalg

from eegview.anatomy.shells import Shells
from eegview.anatomy.sources import SourceSpace
from eegview.anatomy.surface import Surface
from eegview.core.arrays import Floats
from eegview.core.cache import cached_array, digest
from eegview.core.progress import SILENT, Progress, map_in_threads
from eegview.forward.bem_kernels import dipole_potentials, solid_angles
from eegview.forward.lead_field import MICROVOLTS_PER_NAM, Conductivities, LeadField

_REVISION = 1  # raise it when the numbers change, to retire cached lead fields
_BLOCK = 256


def bem_lead_field(
    shells: Shells,
    electrodes_mm: Floats,
    sources: SourceSpace,
    conductivities: Conductivities,
    progress: Progress = SILENT,
) -> LeadField:
    meshes = [part for shell in shells.inside_out for part in (shell.vertices_mm, shell.triangles)]
    model = digest(_REVISION, *meshes, electrodes_mm, conductivities.three_shells)

    def transfer() -> Floats:
        return transfer_matrix(shells, electrodes_mm, conductivities, progress.part(0, 0.9))

    def gain() -> Floats:
        matrix = cached_array("bem-transfer", model, transfer)
        return _gain(matrix, shells.inner_skull, sources.positions_mm, progress.part(0.9, 1))

    return LeadField(cached_array("bem", digest(model, sources.positions_mm), gain), sources)


def transfer_matrix(
    shells: Shells, electrodes_mm: Floats, conductivities: Conductivities, progress: Progress
) -> Floats:
    """From infinite-medium potentials on the inner skull to potentials at the electrodes."""
    sizes = [len(shell.vertices_mm) for shell in shells.inside_out]
    brain = slice(0, sizes[0])
    sigma = np.array([*conductivities.three_shells, 0.0], np.float32)
    system = _solid_angle_matrix(shells, progress.part(0, 0.6))
    leak = -sigma[1] * system[:, brain]
    leak[np.diag_indices(sizes[0])] -= sigma[1] / 2
    isolated = sigma[0] * (np.eye(sizes[0], dtype=np.float32) / 2 - system[brain, brain])

    system *= np.repeat(sigma[1:] - sigma[:-1], sizes)
    system[np.diag_indices_from(system)] += np.repeat((sigma[1:] + sigma[:-1]) / 2, sizes)
    readout = np.zeros((len(electrodes_mm), len(system)), np.float32)
    triangles, weights = shells.scalp.nearest(electrodes_mm)
    np.put_along_axis(readout[:, -sizes[2] :], shells.scalp.triangles[triangles], weights, axis=1)

    progress.report(0.6, "Solving the head model")
    rows = _solve_rows(system, readout, sigma[1]) @ leak
    progress.report(0.95, "Solving the head model")
    return _solve_rows(isolated, rows, sigma[0])


def _solve_rows(matrix: Floats, rows: Floats, deflation: float) -> Floats:
    """rows · matrix⁻¹, overwriting the matrix. Deflation pins the potential's free constant."""
    matrix += deflation / len(matrix)
    factors = linalg.lu_factor(matrix.T, overwrite_a=True, check_finite=False)
    return linalg.lu_solve(factors, rows.T, check_finite=False).T


def _solid_angle_matrix(shells: Shells, progress: Progress) -> Floats:
    surfaces = shells.inside_out
    starts = np.cumsum([0, *(len(surface.vertices_mm) for surface in surfaces)])
    matrix = np.empty((starts[-1], starts[-1]), np.float32)
    neighbours = [surface.adjacency for surface in surfaces]

    def fill(block: tuple[int, int]) -> None:
        own, first = block
        points = surfaces[own].vertices_mm[first : first + _BLOCK]
        rows = slice(starts[own] + first, starts[own] + first + len(points))
        for seen, surface in enumerate(surfaces):
            angles = solid_angles(points, surface.vertices_mm, surface.triangles)
            if seen == own:
                _add_own_angle(angles, first, neighbours[own][first : first + _BLOCK].toarray())
            else:
                # Exact row sums keep a constant potential free of current.
                error = (1.0 if seen > own else 0.0) - angles.sum(axis=1, keepdims=True)
                angles += error * np.abs(angles) / np.abs(angles).sum(axis=1, keepdims=True)
            matrix[rows, starts[seen] : starts[seen + 1]] = angles

    blocks = [
        (own, first)
        for own, surface in enumerate(surfaces)
        for first in range(0, len(surface.vertices_mm), _BLOCK)
    ]
    progress.report(0, "Building the head model")
    map_in_threads(fill, blocks, progress, "Building the head model")
    return matrix


def _add_own_angle(angles: Floats, first: int, neighbours: Floats) -> None:
    """The flat triangles round a vertex miss some of its half-space: share that among them."""
    missing = 0.5 - angles.sum(axis=1)
    rows = np.arange(len(angles))
    angles[rows, first + rows] += missing / 2
    angles += neighbours * (missing / 2 / neighbours.sum(axis=1))[:, None]


def _gain(
    transfer: Floats, inner_skull: Surface, positions_mm: Floats, progress: Progress
) -> Floats:
    gain = np.empty((len(transfer), len(positions_mm), 3), np.float32)
    for first in range(0, len(positions_mm), 4 * _BLOCK):
        progress.report(first / len(positions_mm), "Computing the lead field")
        block = slice(first, first + 4 * _BLOCK)
        unbounded = dipole_potentials(positions_mm[block], inner_skull.vertices_mm)
        flat = transfer @ unbounded.reshape(-1, transfer.shape[1]).T
        gain[:, block] = MICROVOLTS_PER_NAM * flat.reshape(len(transfer), -1, 3)
    return gain
