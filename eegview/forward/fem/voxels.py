"""Tissue labels made fit for finite elements: cubic voxels, a sealed skull, one conductor."""

import numba
import numpy as np
from scipy import ndimage

from eegview.anatomy.tissues import Tissue
from eegview.anatomy.volume import Volume
from eegview.core.arrays import Array, Floats, Mask
from eegview.core.errors import InputError
from eegview.core.progress import Progress

BRAIN = Tissue.GREY, Tissue.WHITE
INTRACRANIAL = Tissue.CSF, *BRAIN
SOFT = Tissue.SCALP, Tissue.EYES
CONDUCTING = Tissue.SKULL, *SOFT, *INTRACRANIAL

_LABEL_COUNT = len(Tissue) + 1
_NECK_MM = 40.0
_STEP = "Meshing the head"


def any_of(labels: Array, tissues: tuple[int, ...]) -> Mask:
    return np.isin(np.arange(_LABEL_COUNT), tissues)[labels]


def element_labels(
    tissues: Volume, voxel_mm: float, lowest_electrode_mm: float, progress: Progress
) -> Volume:
    """Along the scanner's axes, with at least one empty voxel all round."""
    if tissues.data.ndim != 3 or not np.isin(tissues.data, range(_LABEL_COUNT)).all():
        raise InputError(f"Tissue labels must be a volume of whole numbers, 0 to {len(Tissue)}.")
    grid = _resample(tissues, voxel_mm, progress.part(0, 0.7))
    labels = grid.data
    layers = np.flatnonzero(_brain_of(labels).any(axis=(0, 1)))
    lowest = min(layers[0], (lowest_electrode_mm - grid.affine[2, 3]) / voxel_mm)
    labels[:, :, : max(0, int(lowest - _NECK_MM / voxel_mm))] = 0
    progress.report(0.8, _STEP)
    _seal_skull(labels)
    progress.report(0.9, _STEP)
    _drop_islands(labels)
    box = ndimage.find_objects((labels > 0).view(np.uint8))[0]
    affine = grid.affine.copy()
    affine[:3, 3] += voxel_mm * np.array([side.start - 1 for side in box])
    return Volume(np.pad(labels[box], 1), affine)


def _brain_of(labels: Array) -> Mask:
    brain = any_of(labels, BRAIN)
    if not brain.any():
        raise InputError("The tissue labels hold no grey or white matter. Build the head again.")
    return brain


def _seal_skull(labels: Array) -> None:
    """Soft tissue that shares even one node with the brain or its fluid becomes bone."""
    beside = ndimage.maximum_filter(any_of(labels, INTRACRANIAL), 3)
    labels[beside & any_of(labels, SOFT)] = Tissue.SKULL


def _drop_islands(labels: Array) -> None:
    pieces = ndimage.label(any_of(labels, CONDUCTING))[0]
    head = np.bincount(pieces[_brain_of(labels)]).argmax()
    labels[(pieces > 0) & (pieces != head)] = 0


def _resample(tissues: Volume, voxel_mm: float, progress: Progress) -> Volume:
    # The grid passes through the first voxel, so that labels already on it are copied exactly.
    origin_mm = tissues.affine[:3, 3]
    low, high = np.rint((tissues.bounds_mm - origin_mm) / voxel_mm).astype(int)
    affine = np.diag([voxel_mm, voxel_mm, voxel_mm, 1.0])
    affine[:3, 3] = origin_mm + low * voxel_mm
    to_source = np.linalg.inv(tissues.affine) @ affine
    samples = 3 if voxel_mm > 1.4 * tissues.voxel_size_mm.min() else 1
    within = (np.indices((samples,) * 3).reshape(3, -1).T - samples // 2) / samples
    offsets = within @ to_source[:3, :3].T
    source = np.ascontiguousarray(tissues.data, np.uint8)
    labels = np.empty(high - low + 1, np.uint8)
    for index, plane in enumerate(labels):
        progress.report(index / len(labels), _STEP)
        _vote(source, to_source, offsets, index, plane)
    return Volume(labels, affine)


@numba.njit(nogil=True, cache=True)
def _vote(source: Array, affine: Floats, offsets: Floats, i: int, plane: Array) -> None:
    votes = np.zeros(_LABEL_COUNT, np.int32)
    width, depth, height = source.shape
    for j in range(plane.shape[0]):
        for k in range(plane.shape[1]):
            x = affine[0, 0] * i + affine[0, 1] * j + affine[0, 2] * k + affine[0, 3] + 0.5
            y = affine[1, 0] * i + affine[1, 1] * j + affine[1, 2] * k + affine[1, 3] + 0.5
            z = affine[2, 0] * i + affine[2, 1] * j + affine[2, 2] * k + affine[2, 3] + 0.5
            votes[:] = 0
            winner = 0
            for sample in range(len(offsets)):
                a, b, c = x + offsets[sample, 0], y + offsets[sample, 1], z + offsets[sample, 2]
                inside = 0 <= a < width and 0 <= b < depth and 0 <= c < height
                label = numba.int64(source[int(a), int(b), int(c)]) if inside else 0
                votes[label] += 1
                if votes[label] > votes[winner]:
                    winner = label
            plane[j, k] = winner
