"""The compiled loop that fills triangles."""

import math

import numba
import numpy as np

from eegview.core.arrays import Array, Floats, Ints


@numba.njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def fill_triangles(
    places: Floats, triangles: Ints, colours: Floats, image: Array, nearness: Floats
) -> None:
    """`places` are column, row and nearness. Back faces are skipped, and colours interpolated."""
    height, width = nearness.shape
    for triangle in range(len(triangles)):
        a, b, c = triangles[triangle, 0], triangles[triangle, 1], triangles[triangle, 2]
        ax, ay = places[a, 0], places[a, 1]
        bx, by = places[b, 0] - ax, places[b, 1] - ay
        cx, cy = places[c, 0] - ax, places[c, 1] - ay
        area = bx * cy - by * cx
        if area >= -1e-9:
            continue
        left = max(math.ceil(ax + min(0.0, bx, cx)), 0)
        right = min(math.floor(ax + max(0.0, bx, cx)), width - 1)
        top = max(math.ceil(ay + min(0.0, by, cy)), 0)
        bottom = min(math.floor(ay + max(0.0, by, cy)), height - 1)
        scale = 1 / area
        for row in range(top, bottom + 1):
            for column in range(left, right + 1):
                x, y = column - ax, row - ay
                of_b, of_c = (x * cy - y * cx) * scale, (bx * y - by * x) * scale
                of_a = 1 - of_b - of_c
                if min(of_a, of_b, of_c) < -1e-6:
                    continue
                near = of_a * places[a, 2] + of_b * places[b, 2] + of_c * places[c, 2]
                if near > nearness[row, column]:
                    nearness[row, column] = near
                    for k in range(3):
                        mixed = of_a * colours[a, k] + of_b * colours[b, k] + of_c * colours[c, k]
                        image[row, column, k] = np.uint8(mixed)


@numba.njit(nogil=True, cache=True)
def blend(
    image: Array, nearness: Floats, over: Array, over_nearness: Floats, seen: float, hidden: float
) -> None:
    """Lay `over` on the image, with one opacity where it is in front and another where behind."""
    for row in range(nearness.shape[0]):
        for column in range(nearness.shape[1]):
            if over_nearness[row, column] > -1e8:
                share = seen if over_nearness[row, column] > nearness[row, column] else hidden
                for k in range(3):
                    mixed = share * over[row, column, k] + (1 - share) * image[row, column, k]
                    image[row, column, k] = np.uint8(mixed)
