"""Edits of a closed mesh that keep it a manifold of the same genus.

The mesh is held as each vertex's ring: its neighbours, anticlockwise seen from outside, in the
first `degrees[vertex]` places of a row. A vertex that is gone has degree 0.
"""

import math

import numba
import numpy as np

from eegview.core.arrays import Floats, Ints

_RING_SIZE = 32


def rings_of(triangles: Ints) -> tuple[Ints, Ints]:
    degrees = np.bincount(triangles.ravel())
    rings = np.zeros((len(degrees), max(_RING_SIZE, degrees.max())), np.int64)
    order = np.argsort(triangles.ravel(), kind="stable")
    froms, tos = (np.roll(triangles, -turn, axis=1).ravel()[order] for turn in (1, 2))
    _chain(rings, degrees, froms.astype(np.int64), tos.astype(np.int64))
    return rings, degrees


def triangles_of(rings: Ints, degrees: Ints) -> Ints:
    vertices, places = np.nonzero(np.arange(degrees.max()) < degrees[:, None])
    second, third = rings[vertices, places], rings[vertices, (places + 1) % degrees[vertices]]
    return np.column_stack([vertices, second, third])[(vertices < second) & (vertices < third)]


@numba.njit(cache=True, nogil=True)
def collapse_short_edges(
    points: Floats, rings: Ints, degrees: Ints, order: Ints, shortest: float, most: int
) -> None:
    """Each vertex in turn merges with its nearest neighbour, until `most` have gone."""
    for a in order:
        b, least = -1, shortest
        for place in range(degrees[a]):
            length = _length(points, a, rings[a, place])
            if length < least and _can_merge(rings, degrees, a, rings[a, place]):
                b, least = rings[a, place], length
        if b >= 0 and most > 0:
            most -= 1
            for axis in range(3):
                points[a, axis] = (points[a, axis] + points[b, axis]) / 2
            _merge(rings, degrees, a, b)


@numba.njit(cache=True, nogil=True)
def flip_long_edges(points: Floats, rings: Ints, degrees: Ints) -> None:
    """Delaunay's rule: the two angles that face an edge add up to half a turn at most."""
    for a in range(len(degrees)):
        for place in range(degrees[a] - 1, -1, -1):
            b = rings[a, place]
            if b < a or min(degrees[a], degrees[b]) <= 3:
                continue
            c, d = rings[a, (place + 1) % degrees[a]], rings[a, (place - 1) % degrees[a]]
            if (
                _cosine(points, c, a, b) + _cosine(points, d, a, b) < -1e-6
                and max(degrees[c], degrees[d]) < _RING_SIZE
                and _place(rings, degrees, c, d) < 0
            ):
                _remove(rings, degrees, a, b)
                _remove(rings, degrees, b, a)
                _insert_after(rings, degrees, c, a, d)
                _insert_after(rings, degrees, d, b, c)


@numba.njit(cache=True, nogil=True)
def _chain(rings: Ints, degrees: Ints, froms: Ints, tos: Ints) -> None:
    start = 0
    for vertex in range(len(degrees)):
        current = froms[start]
        for place in range(degrees[vertex]):
            rings[vertex, place] = current
            for corner in range(start, start + degrees[vertex]):
                if froms[corner] == current:
                    current = tos[corner]
                    break
        start += degrees[vertex]


@numba.njit(cache=True, nogil=True)
def _can_merge(rings: Ints, degrees: Ints, a: int, b: int) -> bool:
    """With a third neighbour in common, merging would pinch the surface."""
    common = 0
    for place in range(degrees[a]):
        common += _place(rings, degrees, b, rings[a, place]) >= 0
    return common == 2 and 6 < degrees[a] + degrees[b] < _RING_SIZE


@numba.njit(cache=True, nogil=True)
def _merge(rings: Ints, degrees: Ints, a: int, b: int) -> None:
    first, count = _place(rings, degrees, b, a), degrees[b]
    previous = rings[b, (first + 1) % count]
    _remove(rings, degrees, a, b)
    _remove(rings, degrees, previous, b)
    _remove(rings, degrees, rings[b, (first - 1) % count], b)
    for step in range(2, count - 1):
        other = rings[b, (first + step) % count]
        rings[other, _place(rings, degrees, other, b)] = a
        _insert_after(rings, degrees, a, previous, other)
        previous = other
    degrees[b] = 0


@numba.njit(cache=True, nogil=True)
def _place(rings: Ints, degrees: Ints, vertex: int, neighbour: int) -> int:
    for place in range(degrees[vertex]):
        if rings[vertex, place] == neighbour:
            return place
    return -1


@numba.njit(cache=True, nogil=True)
def _remove(rings: Ints, degrees: Ints, vertex: int, neighbour: int) -> None:
    for place in range(_place(rings, degrees, vertex, neighbour), degrees[vertex] - 1):
        rings[vertex, place] = rings[vertex, place + 1]
    degrees[vertex] -= 1


@numba.njit(cache=True, nogil=True)
def _insert_after(rings: Ints, degrees: Ints, vertex: int, neighbour: int, new: int) -> None:
    free = _place(rings, degrees, vertex, neighbour) + 1
    for place in range(degrees[vertex], free, -1):
        rings[vertex, place] = rings[vertex, place - 1]
    rings[vertex, free] = new
    degrees[vertex] += 1


@numba.njit(cache=True, nogil=True)
def _length(points: Floats, a: int, b: int) -> float:
    total = 1e-12
    for axis in range(3):
        step = points[a, axis] - points[b, axis]
        total += step * step
    return math.sqrt(total)


@numba.njit(cache=True, nogil=True)
def _cosine(points: Floats, apex: int, a: int, b: int) -> float:
    to_a, to_b, across = _length(points, apex, a), _length(points, apex, b), _length(points, a, b)
    return (to_a * to_a + to_b * to_b - across * across) / (2 * to_a * to_b)
