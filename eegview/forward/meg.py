"""MEG lead fields: one boundary element shell at the inner skull, or a sphere.

Next to no current passes the skull, and the field does not depend on the brain's conductivity.
"""

import math
from collections.abc import Callable

import numba
import numpy as np
from scipy import linalg, sparse

from eegview.anatomy.sources import SourceSpace
from eegview.anatomy.surface import Surface
from eegview.core.arrays import Floats, Ints
from eegview.core.cache import cached_array, digest
from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Progress, map_in_threads
from eegview.forward.bem_kernels import dipole_potentials, solid_angles
from eegview.forward.lead_field import LeadField
from eegview.signals.meg import Coils

_REVISION = 1
_FEMTOTESLA_PER_NAM = 1e5  # µ₀/4π, with millimetres
_BLOCK = 512
_NEAREST_COIL_MM = 5.0


def meg_lead_field(
    inner_skull: Surface, coils: Coils, sources: SourceSpace, progress: Progress = SILENT
) -> LeadField:
    if inner_skull.depth_mm(coils.points_mm).max() > -_NEAREST_COIL_MM:
        raise InputError("The MEG sensors lie within the head. Check the fiducials.")
    arrays = coils.points_mm, coils.normals, coils.weights, coils.sensors
    model = digest(_REVISION, inner_skull.vertices_mm, inner_skull.triangles, *arrays)

    def gain() -> Floats:
        progress.report(0, "Building the MEG model")
        transfer = cached_array("meg-transfer", model, lambda: _transfer(inner_skull, coils))

        def block(positions_mm: Floats) -> Floats:
            unbounded = dipole_potentials(positions_mm, inner_skull.vertices_mm)
            returning = unbounded.reshape(-1, transfer.shape[1]) @ transfer.T
            direct = _dipole_fields(positions_mm, *arrays)
            return (direct + returning.reshape(direct.shape)).transpose(2, 0, 1)

        return _in_blocks(block, sources, progress.part(0.3, 1))

    return LeadField(cached_array("meg", digest(model, sources.positions_mm), gain), sources)


def sarvas_lead_field(
    centre_mm: Floats, coils: Coils, sources: SourceSpace, progress: Progress = SILENT
) -> LeadField:
    """The closed form for any spherically symmetric conductor (Sarvas 1987)."""
    r, normals = coils.points_mm - centre_mm, coils.normals
    r_norm = np.linalg.norm(r, axis=1)
    summing = sparse.csr_array((coils.weights, (coils.sensors, np.arange(len(r)))))

    def block(positions_mm: Floats) -> Floats:
        r0 = positions_mm - centre_mm
        a_dot_r = r_norm**2 - r0 @ r.T
        a = np.sqrt(2 * a_dot_r - r_norm**2 + np.sum(r0**2, axis=1, keepdims=True))
        f = a * (r_norm * a + a_dot_r)
        along_r0 = a + 2 * r_norm + a_dot_r / a
        along_r = a**2 / r_norm + a + along_r0
        slope = along_r * np.sum(r * normals, axis=1) - along_r0 * (r0 @ normals.T)
        pull = normals / f[..., None] - r * (slope / f**2)[..., None]
        summed = summing @ pull.transpose(1, 0, 2).reshape(len(r), -1)
        return np.cross(r0, summed.reshape(-1, len(r0), 3))

    return LeadField(_in_blocks(block, sources, progress), sources)


def _in_blocks(
    block: Callable[[Floats], Floats], sources: SourceSpace, progress: Progress
) -> Floats:
    parts = np.array_split(sources.positions_mm, len(sources.positions_mm) // _BLOCK + 1)
    gains = map_in_threads(block, parts, progress, "Computing the MEG lead field")
    return _FEMTOTESLA_PER_NAM * np.concatenate(gains, axis=1, dtype=np.float32)


def _transfer(shell: Surface, coils: Coils) -> Floats:
    """From infinite-medium potentials on the shell to the field of the volume currents."""
    count = len(shell.vertices_mm)
    system = -np.asarray(solid_angles(shell.vertices_mm, shell.vertices_mm, shell.triangles), float)
    # The flat triangles round a vertex miss some of its half-space: share that among them.
    missing, neighbours = 0.5 + system.sum(axis=1), shell.adjacency.toarray()
    system -= neighbours * (missing / 2 / neighbours.sum(axis=1))[:, None]
    system[np.diag_indices(count)] += 0.5 - missing / 2
    # The volume currents act as a layer of dipoles that point inwards.
    layer = np.zeros((count, 3))
    np.add.at(layer, shell.triangles, -shell.area_vectors[:, None] / 3)
    fields = _dipole_fields(
        shell.vertices_mm, coils.points_mm, coils.normals, coils.weights, coils.sensors
    )
    readout = np.einsum("vxm,vx->vm", fields, layer)
    return linalg.solve((system + 1 / count).T, readout).T.astype(np.float32)


@numba.njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def _dipole_fields(
    sources: Floats, points: Floats, normals: Floats, weights: Floats, sensors: Ints
) -> Floats:
    """Sources by x, y, z by sensors, by the law of Biot and Savart."""
    fields = np.zeros((len(sources), 3, sensors[-1] + 1), np.float32)
    for source in range(len(sources)):
        for point in range(len(points)):
            x = points[point, 0] - sources[source, 0]
            y = points[point, 1] - sources[source, 1]
            z = points[point, 2] - sources[source, 2]
            square = x * x + y * y + z * z
            scale, sensor = weights[point] / (square * math.sqrt(square)), sensors[point]
            fields[source, 0, sensor] += scale * (y * normals[point, 2] - z * normals[point, 1])
            fields[source, 1, sensor] += scale * (z * normals[point, 0] - x * normals[point, 2])
            fields[source, 2, sensor] += scale * (x * normals[point, 1] - y * normals[point, 0])
    return fields
