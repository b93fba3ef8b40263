"""The tools that draw a VOI. Each gives voxels on the grid of the mask that it is handed."""

from itertools import pairwise

import numpy as np
from scipy import ndimage

from eegview.anatomy.masks import cropped, index_at, mask_where, padded
from eegview.anatomy.slices import Plane
from eegview.anatomy.volume import Volume
from eegview.core.arrays import Floats, Mask


def stroke(
    grid: Volume, start_mm: Floats, end_mm: Floats, radius_mm: float, plane: Plane | None
) -> Volume:
    """What a disc in the plane, or else a ball, sweeps. It never misses the voxel at its end."""
    axes = np.ones(3) if plane is None else 1.0 * (np.arange(3) != plane.normal)
    path_mm = (end_mm - start_mm) * axes

    def holds(points_mm: Floats) -> Mask:
        offsets_mm = (points_mm - start_mm) * axes
        along = np.clip(offsets_mm @ path_mm / max(path_mm @ path_mm, 1e-12), 0, 1)
        return np.linalg.norm(offsets_mm - along[:, None] * path_mm, axis=1) <= radius_mm

    low_mm, high_mm = np.minimum(start_mm, end_mm), np.maximum(start_mm, end_mm)
    swept = mask_where(grid, low_mm - radius_mm * axes, high_mm + radius_mm * axes, holds)
    swept.data[tuple(np.clip(index_at(swept, end_mm), 0, np.array(swept.data.shape) - 1))] = True
    return swept


def enclosed(grid: Volume, outline_mm: Floats, plane: Plane) -> Volume:
    from skimage.measure import points_in_poly

    axes = [plane.across, plane.up]
    low_mm, high_mm = outline_mm.min(axis=0), outline_mm.max(axis=0)
    return mask_where(
        grid, low_mm, high_mm, lambda mm: points_in_poly(mm[:, axes], outline_mm[:, axes])
    )


def grown(
    grid: Volume,
    image: Volume,
    seed_mm: Floats,
    tolerance: float,
    reach_mm: float,
    plane: Plane | None,
) -> Volume:
    """The voxels that connect to the seed and are within `tolerance` of its brightness."""
    extent_mm = reach_mm * (np.ones(3) if plane is None else np.arange(3) != plane.normal)
    brightness = image.sample(seed_mm[None])[0]

    def holds(points_mm: Floats) -> Mask:
        is_near = np.linalg.norm(points_mm - seed_mm, axis=1) <= reach_mm
        return is_near & (np.abs(image.sample(points_mm) - brightness) <= tolerance)

    alike = mask_where(grid, seed_mm - extent_mm, seed_mm + extent_mm, holds)
    seed = tuple(index_at(alike, seed_mm))
    alike.data[seed] = True
    parts = ndimage.label(alike.data)[0]
    return cropped(Volume(parts == parts[seed], alike.affine))


def filled_between(mask: Volume) -> Volume:
    """Blends each drawn slice's shape into the next, along the axis with the most empty slices."""
    mask = padded(cropped(mask), 1.0)
    drawn = [np.flatnonzero(np.moveaxis(mask.data, a, 0).any(axis=(1, 2))) for a in range(3)]
    axis = int(np.argmin([len(own) / (np.ptp(own) + 1) if len(own) else 1 for own in drawn]))
    slices = np.moveaxis(mask.data, axis, 0)
    sizes_mm = np.delete(mask.voxel_size_mm, axis)
    for first, last in pairwise(drawn[axis]):
        depths = [_depth_mm(slices[index], sizes_mm) for index in (first, last)]
        centres = [np.argwhere(slices[index]).mean(axis=0) for index in (first, last)]
        for index in range(first + 1, last):
            share, drift = (index - first) / (last - first), centres[1] - centres[0]
            # Moved onto a common centre, so that shapes which do not overlap are still joined.
            near = ndimage.shift(depths[0], share * drift, order=1, mode="nearest")
            far = ndimage.shift(depths[1], (share - 1) * drift, order=1, mode="nearest")
            slices[index] = (1 - share) * near + share * far > 0
    return cropped(mask)


def with_margin(mask: Volume, margin_mm: float) -> Volume:
    """A negative margin shrinks."""
    if not mask.data.any():
        return mask
    roomy = padded(mask, max(margin_mm, 0) + 1)
    # Distances are between voxel centres, and the boundary lies some way between them.
    reach_mm = abs(margin_mm) + 0.3 * mask.voxel_size_mm.min()
    spared = ~roomy.data if margin_mm >= 0 else roomy.data
    is_far = ndimage.distance_transform_edt(spared, mask.voxel_size_mm) > reach_mm
    return cropped(Volume(~is_far if margin_mm >= 0 else is_far, roomy.affine))


def _depth_mm(shape: Mask, sizes_mm: Floats) -> Floats:
    inwards = ndimage.distance_transform_edt(shape, sizes_mm)
    return inwards - ndimage.distance_transform_edt(~shape, sizes_mm)
