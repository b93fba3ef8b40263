"""Sets of voxels. A mask is a boolean `Volume`, cropped, with its axes along those of the scanner.

An empty mask still carries its grid. Drawing along the scanner's axes puts a stroke exactly in the
plane that is on screen, however oblique the image is.
"""

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from eegview.anatomy.surface import Surface
from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Floats, Ints, Mask


def empty_mask(image: Volume) -> Volume:
    """On the image's own voxels if it is straight, and else on cubes of 0.5 to 1 mm."""
    steps_mm = np.abs(image.affine[:3, :3])
    is_straight = np.allclose(steps_mm.sum(axis=1), steps_mm.max(axis=1), rtol=1e-4)
    sizes_mm = np.full(3, np.clip(image.voxel_size_mm.min(), 0.5, 1.0))
    affine = np.diag([*(steps_mm.max(axis=1) if is_straight else sizes_mm), 1.0])
    affine[:3, 3] = image.affine[:3, 3]
    return Volume(np.zeros((0, 0, 0), bool), affine)


def volume_cm3(mask: Volume) -> float:
    return float(np.count_nonzero(mask.data) * np.prod(mask.voxel_size_mm) / 1000)


def voxels_mm(mask: Volume) -> Floats:
    return transform(mask.affine, np.argwhere(mask.data))


def index_at(mask: Volume, point_mm: Floats) -> Ints:
    return np.floor((point_mm - mask.affine[:3, 3]) / mask.voxel_size_mm + 0.5).astype(int)


def shifted(mask: Volume, corner: Ints, data: Mask) -> Volume:
    """Other voxels of the same grid, starting at an index of `mask`."""
    affine = mask.affine.copy()
    affine[:3, 3] = transform(mask.affine, corner)
    return Volume(data, affine)


def cropped(mask: Volume) -> Volume:
    if not mask.data.any():
        return Volume(np.zeros((0, 0, 0), bool), mask.affine)
    box = ndimage.find_objects(mask.data.view(np.uint8))[0]
    return shifted(mask, np.array([part.start for part in box]), mask.data[box])


def padded(mask: Volume, margin_mm: float) -> Volume:
    steps = np.ceil(margin_mm / mask.voxel_size_mm).astype(int)
    return shifted(mask, -steps, np.pad(mask.data, steps[:, None]))


def mask_where(
    grid: Volume, low_mm: Floats, high_mm: Floats, holds: Callable[[Floats], Mask]
) -> Volume:
    """The voxels of a box whose centres pass the test."""
    first, last = index_at(grid, low_mm), index_at(grid, high_mm)
    box = shifted(grid, first, np.zeros(last - first + 1, bool))
    thickness = max(500_000 // box.data[0].size, 1)
    for start in range(0, len(box.data), thickness):
        slab = box.data[start : start + thickness]
        voxels = np.indices(slab.shape).reshape(3, -1).T + np.array([start, 0, 0])
        slab[:] = holds(transform(box.affine, voxels)).reshape(slab.shape)
    return box


def combined(mask: Volume, other: Volume, erase: bool = False) -> Volume:
    if not other.data.size or not mask.data.size:
        return mask if erase or not other.data.size else other
    offset = index_at(mask, other.affine[:3, 3])
    before = np.maximum(-offset, 0)
    after = np.maximum(offset + other.data.shape - mask.data.shape, 0)
    data = np.pad(mask.data, np.column_stack([before, after]))
    part = data[tuple(map(slice, offset + before, offset + before + other.data.shape))]
    part[other.data] = not erase
    return shifted(mask, -before, data)


def resampled(inside: Volume, grid: Volume) -> Volume:
    """A boolean volume of any grid. What is finer than the new grid is kept, not lost."""
    inside = cropped(inside)
    if not inside.data.size:
        return grid
    shares = Volume(inside.data.astype(np.float32), inside.affine)
    low_mm, high_mm = inside.bounds_mm + np.array([[-1], [1]]) * inside.voxel_size_mm.max()
    order = 0 if np.prod(inside.voxel_size_mm) > 0.9 * np.prod(grid.voxel_size_mm) else 1
    mask = mask_where(grid, low_mm, high_mm, lambda mm: shares.sample(mm, order) >= 0.5)
    if not mask.data.any():
        mask.data[tuple(index_at(mask, voxels_mm(inside)).T)] = True
    return cropped(mask)


def on_grid_of(mask: Volume, image: Volume) -> Volume:
    """Ones and zeros on the image's own voxels."""
    data = np.zeros(image.data.shape, np.uint8)
    if mask.data.size:
        to_mask = np.linalg.inv(mask.affine) @ image.affine
        source = mask.data.view(np.uint8)
        ndimage.affine_transform(source, to_mask, output=data, order=0, mode="grid-constant")
    return Volume(data, image.affine)


def mask_surface(mask: Volume) -> Surface | None:
    from skimage.measure import marching_cubes

    if not mask.data.any():
        return None
    roomy = padded(mask, 3 * mask.voxel_size_mm.max())
    step = max(round(np.count_nonzero(mask.data) ** (1 / 3) / 30), 1)
    smooth = ndimage.gaussian_filter(roomy.data.astype(np.float32), 0.7 * step)
    level = min(0.5, float(smooth[::step, ::step, ::step].max()) / 2)
    vertices, triangles, *_ = marching_cubes(smooth, level, step_size=step)
    surface = Surface(transform(roomy.affine, vertices), triangles.astype(np.int64))
    is_outward = np.sum(surface.area_vectors * surface.vertices_mm[triangles[:, 0]]) > 0
    return surface if is_outward else Surface(surface.vertices_mm, surface.triangles[:, ::-1])
