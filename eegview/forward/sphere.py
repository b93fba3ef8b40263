"""Concentric spheres, by the exact Legendre series."""

import math
from collections.abc import Sequence

import numba
import numpy as np

from eegview.anatomy.shells import Shells
from eegview.anatomy.sources import CLEARANCE_MM, SourceSpace
from eegview.core.arrays import Floats, unit_vectors
from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Progress, map_in_threads
from eegview.forward.checks import check_finite, check_geometry, moved_warning
from eegview.forward.lead_field import MICROVOLTS_PER_NAM, Conductivities, LeadField

PerShell = Sequence[float] | Floats

_SMALLEST_TERM = 1e-9
_BLOCK = 2048


def sphere_lead_field(
    shells: Shells,
    electrodes_mm: Floats,
    sources: SourceSpace,
    conductivities: Conductivities,
    progress: Progress = SILENT,
) -> LeadField:
    check_geometry(shells, electrodes_mm)
    centre_mm, radii_mm = fit_spheres(shells)
    positions_mm = sources.positions_mm - centre_mm
    reach_mm = radii_mm[0] - CLEARANCE_MM
    outside = np.linalg.norm(positions_mm, axis=1) > reach_mm
    positions_mm[outside] = reach_mm * unit_vectors(positions_mm[outside])
    gain = sphere_gain(
        radii_mm, conductivities.three_shells, electrodes_mm - centre_mm, positions_mm, progress
    )
    warnings = moved_warning(int(outside.sum()), "the innermost fitted sphere")
    return LeadField(check_finite(gain), sources, warnings)


def fit_spheres(shells: Shells) -> tuple[Floats, Floats]:
    """The centre and three radii, from the vault: the skull's base is far from round."""
    points_mm = shells.inner_skull.vertices_mm
    depths_mm = np.array([shell.depth_mm(points_mm) for shell in shells.inside_out[1:]])
    vault = depths_mm[1] <= 1.5 * np.median(depths_mm[1])
    points_mm = points_mm[vault]
    weights = np.sqrt(shells.inner_skull.vertex_areas_mm2[vault])
    design = np.column_stack([2 * points_mm, np.ones(len(points_mm))]) * weights[:, None]
    centre_mm = np.linalg.lstsq(design, np.sum(points_mm**2, axis=1) * weights)[0][:3]
    inner_mm = np.average(np.linalg.norm(points_mm - centre_mm, axis=1), weights=weights**2)
    return centre_mm, inner_mm + np.array([0, *np.median(depths_mm[:, vault], axis=1)])


def sphere_gain(
    radii_mm: PerShell,
    sigmas: PerShell,
    electrodes_mm: Floats,
    positions_mm: Floats,
    progress: Progress = SILENT,
) -> Floats:
    """Electrodes by sources by x, y, z in µV per nA·m, for shells about the origin, inside out.

    Electrodes are taken along their radius to the outermost sphere.
    """
    radii, conductivities = np.asarray(radii_mm, float), np.asarray(sigmas, float)
    if len(radii) != len(conductivities) or not np.all(np.diff(radii, prepend=0) > 0):
        raise InputError("Spheres need rising radii, and one conductivity each.")
    if not np.all(conductivities > 0):
        raise InputError("Conductivities must be positive.")
    positions = np.ascontiguousarray(positions_mm, float) / radii[-1]
    eccentricity = np.linalg.norm(positions, axis=1).max(initial=0.1)
    if not eccentricity < radii[0] / radii[-1]:
        raise InputError(f"Sources must lie inside the innermost sphere, of {radii[0]:g} mm.")
    count = math.ceil(math.log(_SMALLEST_TERM) / math.log(eccentricity)) + 1
    weights = _degree_weights(radii, conductivities, np.arange(1.0, count + 1))
    weights *= MICROVOLTS_PER_NAM / (4 * math.pi * conductivities[0] * radii[-1] ** 2)
    directions = np.ascontiguousarray(unit_vectors(np.asarray(electrodes_mm, float)).T)
    gain = np.empty((len(electrodes_mm), len(positions), 3), np.float32)

    def fill(first: int) -> None:
        block = slice(first, first + _BLOCK)
        gain[:, block] = _sum_series(weights, directions, positions[block]).transpose(2, 0, 1)

    map_in_threads(fill, range(0, len(positions), _BLOCK), progress, "Computing the lead field")
    return gain


def _degree_weights(radii: Floats, sigmas: Floats, n: Floats) -> Floats:
    """The potential on the outer sphere over that in an infinite medium, for each degree n.

    The rising and falling parts of a unit potential are carried inwards, times r^(n+1) so that
    nothing overflows.
    """
    rising, falling = (n + 1) / (2 * n + 1), n / (2 * n + 1)
    for outer in range(len(radii) - 1, 0, -1):
        rising = rising * (radii[outer - 1] / radii[outer]) ** (2 * n + 1)
        potential = rising + falling
        slope = (n * rising - (n + 1) * falling) * sigmas[outer] / sigmas[outer - 1]
        falling = (n * potential - slope) / (2 * n + 1)
        rising = potential - falling
    return 1 / falling


@numba.njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def _sum_series(weights: Floats, directions: Floats, positions: Floats) -> Floats:
    """With Q = dP/dx, the gradient of bⁿPₙ is bⁿ⁻¹ (Qₙ · electrode − Qₙ₋₁ · radial)."""
    count = directions.shape[1]
    gain = np.empty((len(positions), 3, count), np.float32)
    cosines, previous, current = np.empty(count), np.empty(count), np.empty(count)
    along, inwards = np.empty(count), np.empty(count)
    for source in range(len(positions)):
        x, y, z = positions[source, 0], positions[source, 1], positions[source, 2]
        radius = max(math.sqrt(x * x + y * y + z * z), 1e-30)
        radial = x / radius, y / radius, z / radius
        for e in range(count):
            cosines[e] = (
                radial[0] * directions[0, e]
                + radial[1] * directions[1, e]
                + radial[2] * directions[2, e]
            )
            previous[e], current[e], along[e], inwards[e] = 0.0, 1.0, 0.0, 0.0
        power = 1.0
        for n in range(1, len(weights) + 1):
            weight, grow, shrink = weights[n - 1] * power, (2 * n + 1) / n, (n + 1) / n
            for e in range(count):
                older, newer = previous[e], current[e]
                along[e] += weight * newer
                inwards[e] += weight * older
                previous[e], current[e] = newer, grow * cosines[e] * newer - shrink * older
            power *= radius
            if power < _SMALLEST_TERM:
                break
        for axis in range(3):
            for e in range(count):
                gain[source, axis, e] = along[e] * directions[axis, e] - inwards[e] * radial[axis]
    return gain
