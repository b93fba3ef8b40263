"""Making a mask a topological ball, so that its surface has no bridges across sulci.

A region that grows only by simple points (Bertrand and Malandain 1994) keeps its topology. The
mask is 6-connected and its background 26-connected.
"""

import numba
import numpy as np
from scipy import ndimage

from eegview.core.arrays import Array, Floats, Ints, Mask

_LARGEST_PLUG_VOXELS = 12
_STEPS = np.array([step for step in np.ndindex(3, 3, 3) if step != (1, 1, 1)]) - 1
_BITS = 1 << np.arange(26, dtype=np.int64)
_APART = np.abs(_STEPS[:, None] - _STEPS)
_BY_FACE = (_APART.sum(axis=2) == 1) @ _BITS
_BY_CORNER = (_APART.max(axis=2) == 1) @ _BITS
_FACES = int((np.abs(_STEPS).sum(axis=1) == 1) @ _BITS)
_FACES_AND_EDGES = int((np.abs(_STEPS).sum(axis=1) <= 2) @ _BITS)
_ALL = int(_BITS.sum())
_BARRED, _WAITING, _QUEUED, _TAKEN = range(4)


def without_handles(mask: Mask, certainty: Floats) -> Mask:
    """Small holes are plugged, and other handles cut where they are thinnest.

    `certainty` runs from 0 outside to 1 inside. The mask must not touch the array's border.
    """
    mask = mask | _small_plugs(mask, certainty)
    depth = ndimage.distance_transform_cdt(mask, "taxicab") + 2 * certainty
    start = np.zeros(mask.shape, bool)
    start.flat[np.argmax(depth * mask)] = True
    return _grown(start, mask, depth, is_background=False)


def _small_plugs(mask: Mask, certainty: Floats) -> Mask:
    border = np.ones(mask.shape, bool)
    border[1:-1, 1:-1, 1:-1] = False
    distance = ndimage.distance_transform_cdt(~mask, "taxicab") - 2 * certainty
    plugs = ~mask & ~_grown(border, ~mask, distance, is_background=True)
    labels = ndimage.label(plugs, np.ones((3, 3, 3)))[0]
    return plugs & (np.bincount(labels.ravel()) <= _LARGEST_PLUG_VOXELS)[labels]


def _grown(start: Mask, allowed: Mask, priority: Floats, is_background: bool) -> Mask:
    candidates = np.flatnonzero(allowed & ~start)
    ranks = (-32 * priority.ravel()[candidates]).astype(np.int16)
    state = np.where(start.ravel(), _TAKEN, _BARRED).astype(np.uint8)
    offsets = _STEPS @ np.array([start.shape[1] * start.shape[2], start.shape[2], 1])
    order = candidates[np.argsort(ranks, kind="stable")]
    _grow(state, order, offsets, _ALL if is_background else 0, np.empty(len(order) + 1, np.int64))
    return state.reshape(start.shape) == _TAKEN


@numba.njit(cache=True, nogil=True)
def _grow(state: Array, order: Ints, offsets: Ints, inversion: int, queue: Ints) -> None:
    """A voxel that cannot be taken in its turn waits until a neighbour is."""
    for first in order:
        queue[0] = first
        head, tail = 0, 1
        while head < tail:
            voxel = queue[head % len(queue)]
            head += 1
            taken = 0
            for bit in range(26):
                taken |= (state[voxel + offsets[bit]] == _TAKEN) << bit
            state[voxel] = _WAITING
            inside = taken ^ inversion
            if _is_one_piece(inside & _FACES_AND_EDGES, _FACES, _BY_FACE) and _is_one_piece(
                inside ^ _ALL, _ALL, _BY_CORNER
            ):
                state[voxel] = _TAKEN
                for offset in offsets:
                    if state[voxel + offset] == _WAITING:
                        state[voxel + offset] = _QUEUED
                        queue[tail % len(queue)] = voxel + offset
                        tail += 1


@numba.njit(cache=True, nogil=True)
def _is_one_piece(members: int, touching: int, neighbours: Ints) -> bool:
    """Whether exactly one component of a 3×3×3 neighbourhood, given as bits, touches its centre."""
    wanted = members & touching
    piece, before = wanted & -wanted, 0
    while piece != before and wanted & ~piece:
        before = piece
        for bit in range(26):
            piece |= neighbours[bit] & members & -(piece >> bit & 1)
    return wanted != 0 and wanted & ~piece == 0
