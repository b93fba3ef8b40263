"""The compiled integrals of the boundary element method."""

import math

import numba
import numpy as np

from eegview.core.arrays import Floats, Ints

_FAR_EDGES = 4.0
"""Beyond this many edge lengths, a three-point rule is as good as the closed form."""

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
def _inverse_cube(near: Vector, second: Vector, third: Vector) -> float:
    """1/r³ at the quadrature point beside the corner `near`."""
    x = (4 * near[0] + second[0] + third[0]) / 6
    y = (4 * near[1] + second[1] + third[1]) / 6
    z = (4 * near[2] + second[2] + third[2]) / 6
    square = x * x + y * y + z * z
    return 1 / (square * math.sqrt(square))


@numba.njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def solid_angles(points: Floats, vertices: Floats, triangles: Ints) -> Floats:
    """Each vertex's hat function, integrated over the solid angle seen from each point, over 4π.

    Triangles with a corner at the point itself add nothing.
    """
    angles = np.zeros((len(points), len(vertices)))
    for row in range(len(points)):
        point = _row(points, row)
        for triangle in range(len(triangles)):
            i, j, k = triangles[triangle, 0], triangles[triangle, 1], triangles[triangle, 2]
            a = _minus(_row(vertices, i), point)
            b = _minus(_row(vertices, j), point)
            c = _minus(_row(vertices, k), point)
            ab, ac = _minus(b, a), _minus(c, a)
            if _dot(a, a) > _FAR_EDGES**2 * max(_dot(ab, ab), _dot(ac, ac)):
                scale = _dot(a, _cross(ab, ac)) / 36
                ra, rb, rc = _inverse_cube(a, b, c), _inverse_cube(b, c, a), _inverse_cube(c, a, b)
                total = ra + rb + rc
                weights = (
                    scale * (total + 3 * ra),
                    scale * (total + 3 * rb),
                    scale * (total + 3 * rc),
                )
            elif min(_dot(a, a), _dot(b, b), _dot(c, c)) > 0:
                weights = _exact_weights(a, b, c)
            else:
                continue
            angles[row, i] += weights[0] / (4 * math.pi)
            angles[row, j] += weights[1] / (4 * math.pi)
            angles[row, k] += weights[2] / (4 * math.pi)
    return angles


@numba.njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def dipole_potentials(sources: Floats, points: Floats) -> Floats:
    """Sources by x, y, z by points, in an infinite medium of unit conductivity."""
    potentials = np.empty((len(sources), 3, len(points)), np.float32)
    for source in range(len(sources)):
        position = _row(sources, source)
        for point in range(len(points)):
            offset = _minus(_row(points, point), position)
            square = _dot(offset, offset)
            scale = 1 / (4 * math.pi * square * math.sqrt(square))
            potentials[source, 0, point] = offset[0] * scale
            potentials[source, 1, point] = offset[1] * scale
            potentials[source, 2, point] = offset[2] * scale
    return potentials
