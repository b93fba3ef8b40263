"""Grids of 1 mm, and the coarser ones on which smooth things are computed."""

import numpy as np
from scipy import linalg, ndimage, optimize

from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Array, Floats, Ints, Mask

Shape = tuple[int, ...]


def millimetre_grid(image: Volume) -> tuple[Floats, Shape]:
    """Axes as near to RAS as the image's own, so that a 1 mm image is not interpolated."""
    axes = linalg.polar(image.affine[:3, :3] / image.voxel_size_mm)[0]
    axes = axes[:, optimize.linear_sum_assignment(-np.abs(axes))[1]]
    axes = axes * np.sign(np.diag(axes))
    along = transform(image.affine, box_corners(np.zeros(3), np.array(image.data.shape) - 1)) @ axes
    affine = np.eye(4)
    affine[:3, :3], affine[:3, 3] = axes, axes @ along.min(axis=0)
    return affine, tuple(int(extent + 1.01) for extent in np.ptp(along, axis=0))


def box_corners(low: Array, high: Array) -> Floats:
    return np.where(np.array(list(np.ndindex(2, 2, 2))), high, low).astype(float)


def resample(image: Volume, affine: Floats, shape: Shape, order: int = 1) -> Array:
    """Zero outside the image."""
    matrix = np.linalg.inv(image.affine) @ affine
    if np.allclose(matrix, matrix.round(), atol=1e-4):
        matrix, order = matrix.round(), 0
    # The edge voxels reach half a voxel outwards; a zero beyond must not darken them.
    values = ndimage.affine_transform(
        image.data, matrix, output_shape=shape, order=order, mode="nearest"
    )
    indices = np.ogrid[tuple(slice(size) for size in shape)]
    for row, size in zip(matrix[:3].astype(np.float32), image.data.shape, strict=True):
        terms = [step * index.astype(np.float32) for step, index in zip(row, indices, strict=False)]
        values[np.abs(terms[0] + terms[1] + (terms[2] + row[3] - (size - 1) / 2)) > size / 2] = 0
    return values


def cut(volume: Volume, low: Ints, high: Ints) -> Volume:
    """The voxels from `low` up to `high`, with zeros where the volume has none."""
    kept = volume.data[tuple(map(slice, np.maximum(low, 0), high))]
    padding = np.transpose([np.maximum(-low, 0), np.maximum(high - volume.data.shape, 0)])
    affine = volume.affine.copy()
    affine[:3, 3] = transform(volume.affine, low)
    return Volume(np.pad(kept, padding), affine)


def shrink(data: Array, step: int) -> Floats:
    """Local means at every `step`-th voxel."""
    for axis in range(3):
        data = ndimage.gaussian_filter1d(
            data, 0.4 * step, axis, output=np.float32, mode="nearest", truncate=2
        )[(slice(None),) * axis + (slice(None, None, step),)]
    return np.ascontiguousarray(data)


def shrunk(volume: Volume, step: int) -> Volume:
    return Volume(shrink(volume.data, step), volume.affine @ np.diag([step, step, step, 1]))


def enlarge(data: Array, step: float, shape: Shape) -> Floats:
    """Undo `shrink` by linear interpolation."""
    data = data.astype(np.float32)
    for axis in (2, 1, 0):
        last = data.shape[axis] - 1
        places = np.minimum(np.arange(shape[axis]) / step, last)
        below = places.astype(int)
        share = (places - below).astype(np.float32).reshape([-1] + [1] * (2 - axis))
        above = data.take(np.minimum(below + 1, last), axis)
        data = data.take(below, axis)
        data += (above - data) * share
    return data


def voxel_centres_mm(volume: Volume) -> Floats:
    indices = np.moveaxis(np.indices(volume.data.shape[:3], dtype=np.float32), 0, -1)
    return transform(volume.affine.astype(np.float32), indices)


def blur(data: Array, sigma: float) -> Floats:
    return ndimage.gaussian_filter(data, sigma, output=np.float32, mode="nearest", truncate=3)


def local_mean(values: Array, weights: Array, sigma: float) -> Floats:
    """A weighted mean round each voxel, continued from the nearest one where weights are few."""
    mass = blur(weights, sigma)
    scarce = mass < 0.02 * mass.max()
    nearest = ndimage.distance_transform_edt(scarce, return_distances=False, return_indices=True)
    return (blur(values * weights, sigma) / np.maximum(mass, 1e-20))[tuple(nearest)]


def signed_distance(mask: Mask, voxel_mm: float) -> Floats:
    """Millimetres to the mask's boundary, negative inside."""
    outside, inside = ndimage.distance_transform_edt(~mask), ndimage.distance_transform_edt(mask)
    return (voxel_mm * np.where(mask, 0.5 - inside, outside - 0.5)).astype(np.float32)


def largest_part(mask: Mask) -> Mask:
    parts, count = ndimage.label(mask)
    return parts == 1 + np.bincount(parts[mask])[1:].argmax() if count else mask


def fill_slices(mask: Mask, axis: int) -> Mask:
    """Fill what is enclosed within any one slice across `axis`."""
    in_plane = ndimage.generate_binary_structure(3, 1)
    np.moveaxis(in_plane, axis, 0)[[0, 2]] = False
    parts, count = ndimage.label(~mask, in_plane)
    enclosed = np.ones(count + 1, bool)
    for other in {0, 1, 2} - {axis}:
        enclosed[parts.take([0, -1], other)] = False
    return mask | enclosed[parts]


def with_neighbours(mask: Mask) -> Mask:
    """Grown by one voxel, diagonals included."""
    return ndimage.maximum_filter(mask, 3)
