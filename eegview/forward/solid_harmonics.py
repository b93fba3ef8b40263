"""Real solid harmonics, and their slopes."""

import math

import numba
import numpy as np

from eegview.core.arrays import Floats, Ints


def degrees_up_to(degree: int) -> Ints:
    """The degree of each row of `regular_harmonics`."""
    each = np.arange(degree + 1)
    return np.repeat(each, 2 * each + 1)


@numba.njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def regular_harmonics(points: Floats, directions: Floats, degree: int) -> tuple[Floats, Floats]:
    """rⁿ Yₙₘ and its derivative along each point's direction, as harmonics by points.

    Schmidt's normalization keeps them within ±1 on the unit sphere.
    """
    x, y, z = points[:, 0].copy(), points[:, 1].copy(), points[:, 2].copy()
    dx, dy, dz = directions[:, 0].copy(), directions[:, 1].copy(), directions[:, 2].copy()
    square, d_square = x * x + y * y + z * z, 2 * (x * dx + y * dy + z * dz)
    values = np.empty(((degree + 1) ** 2, len(points)))
    slopes = np.empty_like(values)
    values[0], slopes[0] = 1.0, 0.0
    for n in range(1, degree + 1):
        # Order m is in row n² + n + m, and the sines have negative orders.
        for m in range(1 - n, n):
            row, last = n * n + n + m, n * n - n + m
            before = (n - 2) * (n - 1) + m if abs(m) < n - 1 else last
            grow = (2 * n - 1) / math.sqrt(n * n - m * m)
            shrink = math.sqrt(((n - 1) ** 2 - m * m) / (n * n - m * m))
            v1, v2, s1, s2 = values[last], values[before], slopes[last], slopes[before]
            value, slope = values[row], slopes[row]
            for p in range(len(x)):
                value[p] = grow * z[p] * v1[p] - shrink * square[p] * v2[p]
            for p in range(len(x)):
                slope[p] = grow * (dz[p] * v1[p] + z[p] * s1[p]) - shrink * (
                    d_square[p] * v2[p] + square[p] * s2[p]
                )
        cosine, sine = n * n + 2 * n, n * n
        if n == 1:
            values[cosine], values[sine], slopes[cosine], slopes[sine] = x, y, dx, dy
        else:
            c, s = values[n * n - 1], values[(n - 1) ** 2]
            scale = math.sqrt((2 * n - 1) / (2 * n))
            values[cosine], values[sine] = scale * (x * c - y * s), scale * (y * c + x * s)
            slopes[cosine] = n * scale * (dx * c - dy * s)
            slopes[sine] = n * scale * (dy * c + dx * s)
    return values, slopes


def irregular_harmonics(points: Floats, directions: Floats, degree: int) -> tuple[Floats, Floats]:
    """Yₙₘ / rⁿ⁺¹, in the same layout."""
    values, slopes = regular_harmonics(points, directions, degree)
    square = np.sum(points**2, axis=1)
    powers, rows = 2 * np.arange(degree + 1)[:, None] + 1, degrees_up_to(degree)
    falls = (square ** (-powers / 2))[rows]
    outwards = np.sum(points * directions, axis=1) / square
    return falls * values, falls * (slopes - powers[rows] * outwards * values)
