"""Where a plane cuts a mask or a surface: line segments, by their two ends, across and up."""

import numpy as np

from eegview.anatomy.masks import index_at
from eegview.anatomy.slices import Plane
from eegview.anatomy.surface import Surface
from eegview.anatomy.volume import Volume
from eegview.core.arrays import Floats, Mask


def mask_slice(mask: Volume, plane: Plane, level_mm: float) -> Mask:
    """Across by up; without voxels where the plane misses the mask."""
    index = index_at(mask, np.full(3, level_mm))[plane.normal]
    if not 0 <= index < mask.data.shape[plane.normal]:
        return np.zeros((0, 0), bool)
    return np.moveaxis(mask.data, plane.normal, 0)[index]


def mask_outline(mask: Volume, plane: Plane, level_mm: float) -> Floats:
    cut = np.pad(mask_slice(mask, plane, level_mm), 1)
    upright = np.argwhere(cut[1:] != cut[:-1])[:, None] + np.array([[-0.5, -1.5], [-0.5, -0.5]])
    level = np.argwhere(cut[:, 1:] != cut[:, :-1])[:, None] + np.array([[-1.5, -0.5], [-0.5, -0.5]])
    axes = [plane.across, plane.up]
    return np.vstack([upright, level]) * mask.voxel_size_mm[axes] + mask.affine[axes, 3]


def surface_outline(surface: Surface, plane: Plane, level_mm: float) -> Floats:
    heights_mm = surface.vertices_mm[:, plane.normal] - level_mm
    is_above = heights_mm[surface.triangles] > 0
    triangles, corners = np.nonzero(is_above != np.roll(is_above, -1, axis=1))
    start, end = (surface.triangles[triangles, (corners + step) % 3] for step in (0, 1))
    share = (heights_mm[start] / (heights_mm[start] - heights_mm[end]))[:, None]
    points_mm = (1 - share) * surface.vertices_mm[start] + share * surface.vertices_mm[end]
    return points_mm[:, [plane.across, plane.up]].reshape(-1, 2, 2)
