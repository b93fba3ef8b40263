"""Scalp maps: the head seen from above, nose up, its left on the left."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from eegview.core.arrays import Floats, Mask, unit_vectors

_CENTRE_MNI_MM = np.array([0.0, -18.0, 0.0])
_PIXELS = 72


@dataclass(frozen=True, eq=False)
class ScalpMap:
    """The outline of the head, at the level of Fpz and Oz, is the unit circle."""

    electrodes_xy: Floats
    radius: float
    inside: Mask
    interpolation: Floats

    def image(self, values: Floats) -> Floats:
        """Rows run from back to front, columns from left to right; NaN outside the map."""
        image = np.full(self.inside.shape, np.nan)
        image[self.inside] = self.interpolation @ values
        return image


def prepare_scalp_map(electrodes_mni_mm: Floats) -> ScalpMap:
    """Spherical splines (Perrin et al. 1989) in an azimuthal equidistant projection."""
    directions = unit_vectors(electrodes_mni_mm - _CENTRE_MNI_MM)
    from_vertex = np.arccos(directions[:, 2:]) / (np.pi / 2)
    electrodes_xy = unit_vectors(directions[:, :2]) * from_vertex
    radius = max(float(from_vertex.max()), 1.0) * 1.04
    x, y = np.meshgrid(*2 * [((np.arange(_PIXELS) + 0.5) / _PIXELS * 2 - 1) * radius])
    inside = np.hypot(x, y) <= radius
    xy = np.column_stack([x[inside], y[inside]])
    angle = np.linalg.norm(xy, axis=1, keepdims=True) * np.pi / 2
    pixels = np.hstack([unit_vectors(xy) * np.sin(angle), np.cos(angle)])

    count = len(directions)
    system = np.ones((count + 1, count + 1))
    system[:count, :count] = _spline(directions @ directions.T) + 1e-6 * np.eye(count)
    system[count, count] = 0
    basis = np.hstack([_spline(pixels @ directions.T), np.ones((len(pixels), 1))])
    return ScalpMap(electrodes_xy, radius, inside, basis @ np.linalg.inv(system)[:, :count])


def _spline(cosines: Floats) -> Floats:
    degree = np.arange(1, 21)
    coefficients = (2 * degree + 1) / (degree * (degree + 1)) ** 3 / (4 * np.pi)
    table = np.linspace(0, np.pi, 2001)
    values = legendre.legval(np.cos(table), [0, *coefficients])
    return np.interp(np.arccos(np.clip(cosines, -1, 1)), table, values)
