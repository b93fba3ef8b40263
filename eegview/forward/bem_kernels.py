"""The compiled integrals of the boundary element method."""

import math

import numba
import numpy as np

from eegview.core.arrays import Floats, Ints

_FAR_EDGES = 4.0
"""Beyond this many edge lengths, a three-point rule is as good as the closed form."""

_BLOCK = 256

Vector = tuple[float, float, float]


@numba.njit(inline="always", cache=True)
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@numba.njit(inline="always", cache=True)
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@numba.njit(inline="always", cache=True)
def _minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@numba.njit(inline="always", cache=True)
def _row(array: Floats, index: int) -> Vector:
    return array[index, 0], array[index, 1], array[index, 2]


@numba.njit(cache=True, error_model="numpy")
def _edge_integral(start: Vector, end: Vector) -> Vector:
    """The edge's unit direction times the integral of 1/r along it."""
    edge = _minus(end, start)
    length = math.sqrt(_dot(edge, edge))
    ends = math.sqrt(_dot(start, start)) + math.sqrt(_dot(end, end))
    scale = math.log((ends + length) / (ends - length)) / length
    return edge[0] * scale, edge[1] * scale, edge[2] * scale


@numba.njit(cache=True, error_model="numpy")
def _exact_weights(a: Vector, b: Vector, c: Vector) -> Vector:
    """A triangle's solid angle from the origin, shared among its corners (de Munck 1992)."""
    normal = _cross(_minus(b, a), _minus(c, a))
    la, lb, lc = math.sqrt(_dot(a, a)), math.sqrt(_dot(b, b)), math.sqrt(_dot(c, c))
    triple = _dot(a, normal)
    angle = 2 * math.atan2(
        triple, la * lb * lc + _dot(a, b) * lc + _dot(b, c) * la + _dot(c, a) * lb
    )
    ab, bc, ca = _edge_integral(a, b), _edge_integral(b, c), _edge_integral(c, a)
    rim = ab[0] + bc[0] + ca[0], ab[1] + bc[1] + ca[1], ab[2] + bc[2] + ca[2]
    scale = 1 / _dot(normal, normal)
    return (
        scale * (angle * _dot(normal, _cross(b, c)) + triple * _dot(_minus(c, b), rim)),
        scale * (angle * _dot(normal, _cross(c, a)) + triple * _dot(_minus(a, c), rim)),
        scale * (angle * _dot(normal, _cross(a, b)) + triple * _dot(_minus(b, a), rim)),
    )


@numba.njit(inline="always", cache=True)
def _single(a: Vector) -> tuple[np.float32, np.float32, np.float32]:
    return np.float32(a[0]), np.float32(a[1]), np.float32(a[2])


@numba.njit(inline="always", cache=True)
def _beside(near: Vector, second: Vector, third: Vector) -> Vector:
    """The quadrature point beside the corner `near`."""
    return (
        (4 * near[0] + second[0] + third[0]) / 6,
        (4 * near[1] + second[1] + third[1]) / 6,
        (4 * near[2] + second[2] + third[2]) / 6,
    )


@numba.njit(inline="always", cache=True)
def _inverse_cube(offset: Vector) -> float:
    square = _dot(offset, offset)
    return np.float32(1) / (square * np.sqrt(square))


@numba.njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def angles_by_vertex(points: Floats, vertices: Floats, triangles: Ints) -> Floats:
    """`solid_angles` transposed, for a few hundred points.

    The inner loops run over points, in single precision and without branches, to use SIMD.
    """
    count = len(points)
    angles = np.zeros((len(vertices), count), np.float32)
    x, y, z = _columns(points)
    of_a, of_b = np.empty(count, np.float32), np.empty(count, np.float32)
    of_c, is_near = np.empty(count, np.float32), np.empty(count, np.int32)
    zero, three = np.float32(0), np.float32(3)
    for triangle in range(len(triangles)):
        i, j, k = triangles[triangle, 0], triangles[triangle, 1], triangles[triangle, 2]
        a, b, c = _row(vertices, i), _row(vertices, j), _row(vertices, k)
        ab, ac = _minus(b, a), _minus(c, a)
        reach = np.float32(_FAR_EDGES**2 * max(_dot(ab, ab), _dot(ac, ac)))
        corner, normal = _single(a), _single(_cross(ab, ac))
        qa, qb, qc = _single(_beside(a, b, c)), _single(_beside(b, c, a)), _single(_beside(c, a, b))
        for p in range(count):
            point = x[p], y[p], z[p]
            offset = _minus(corner, point)
            near = _dot(offset, offset) <= reach
            scale = _dot(offset, normal) * np.float32(1 / (36 * 4 * math.pi))
            ra = _inverse_cube(_minus(qa, point))
            rb = _inverse_cube(_minus(qb, point))
            rc = _inverse_cube(_minus(qc, point))
            total = ra + rb + rc
            of_a[p] = zero if near else scale * (total + three * ra)
            of_b[p] = zero if near else scale * (total + three * rb)
            of_c[p] = zero if near else scale * (total + three * rc)
            is_near[p] = near
        for p in range(count):
            if is_near[p]:
                point = _row(points, p)
                pa, pb, pc = _minus(a, point), _minus(b, point), _minus(c, point)
                if min(_dot(pa, pa), _dot(pb, pb), _dot(pc, pc)) > 0:
                    wa, wb, wc = _exact_weights(pa, pb, pc)
                    share = 1 / (4 * math.pi)
                    of_a[p], of_b[p], of_c[p] = wa * share, wb * share, wc * share
        _add(angles[i], of_a)
        _add(angles[j], of_b)
        _add(angles[k], of_c)
    return angles


@numba.njit(inline="always", cache=True)
def _add(total: Floats, part: Floats) -> None:
    for index in range(len(total)):
        total[index] += part[index]


@numba.njit(cache=True)
def _columns(points: Floats) -> tuple[Floats, Floats, Floats]:
    single = np.float32
    return points[:, 0].astype(single), points[:, 1].astype(single), points[:, 2].astype(single)


def solid_angles(points: Floats, vertices: Floats, triangles: Ints) -> Floats:
    """Each vertex's hat function, integrated over the solid angle seen from each point, over 4π.

    Points by vertices. Triangles with a corner at the point itself add nothing.
    """
    points, vertices = np.ascontiguousarray(points, float), np.ascontiguousarray(vertices, float)
    angles = np.empty((len(points), len(vertices)))
    for first in range(0, len(points), _BLOCK):
        block = slice(first, first + _BLOCK)
        angles[block] = angles_by_vertex(points[block], vertices, triangles).T
    return angles


@numba.njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def dipole_potentials(sources: Floats, points: Floats) -> Floats:
    """Sources by x, y, z by points, in an infinite medium of unit conductivity."""
    potentials = np.empty((len(sources), 3, len(points)), np.float32)
    x, y, z = _columns(points)
    for source in range(len(sources)):
        position = _single(_row(sources, source))
        for point in range(len(x)):
            offset = _minus((x[point], y[point], z[point]), position)
            scale = np.float32(1 / (4 * math.pi)) * _inverse_cube(offset)
            potentials[source, 0, point] = offset[0] * scale
            potentials[source, 1, point] = offset[1] * scale
            potentials[source, 2, point] = offset[2] * scale
    return potentials
