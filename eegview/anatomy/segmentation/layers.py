"""What lies round the brain: fluid, skull and scalp."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from eegview.anatomy.segmentation import checks, grids
from eegview.anatomy.segmentation.brain import Brain
from eegview.core.arrays import Array, Floats, Mask, unit_vectors
from eegview.core.errors import InputError
from eegview.core.progress import Progress

_RAY_MM = np.arange(0, 30, 0.5)
_CLOSING_MM = 8.0
_BONE_LEVEL = 0.38
_WIDEST_GAP_MM = 16.0
_THINNEST_MM = 2.0
_THICKEST_SKULL_MM = 8.0
_BASE_GAP_MM = 6.0
_STEP = "Finding the skull and the scalp"


@dataclass(frozen=True, eq=False)
class Layers:
    """Each mask holds the one before it, with at least a voxel to spare."""

    inner_skull: Mask
    outer_skull: Mask
    head: Mask
    warnings: list[str]


def find_layers(
    brain: Brain, seen: Mask, expected_mm: Floats, mni_mm: Floats, progress: Progress
) -> Layers:
    """`expected_mm`, the distance from the template's brain, and `mni_mm` are on a 2 mm grid."""
    progress.report(0, _STEP)
    distance_mm = _envelope_distance(brain.mask, expected_mm)
    rays = _Rays(distance_mm)
    image = grids.blur(brain.corrected, 0.6)
    progress.report(0.2, _STEP)
    skin = _skin(image, distance_mm)
    progress.report(0.5, _STEP)

    profiles, in_view = rays.sample(brain.corrected), rays.sample(seen, order=0)
    side_mm, front_mm, height_mm = mni_mm[rays.voxels].T
    is_vault = height_mm > np.interp(front_mm, [-70, -40, 20, 55], [-45, -20, -15, 0])
    is_vault |= (np.abs(side_mm) > 52) & (front_mm > -20)
    checks.check_layers(profiles[(height_mm > 10) & in_view[:, _RAY_MM < 8].all(axis=1)], _RAY_MM)
    last = np.maximum((rays.sample(skin, order=0) * np.arange(len(_RAY_MM))).max(axis=1), 1)
    skin_mm = _RAY_MM[last]
    is_cut = ~in_view[np.arange(len(last)), np.minimum(last + 2, len(_RAY_MM) - 1)]
    # Under the muscles of the temple and the neck, bone is thin and a bright layer is not marrow.
    has_marrow = height_mm > np.interp(front_mm, [-85, -60, 25, 50], [-25, 25, 25, -5])
    # With fat suppressed there is no bright marrow, and a second dark layer is the scalp's fat.
    has_marrow &= np.median(profiles[height_mm > 25][:, _RAY_MM > 3].max(axis=1)) > 0.9
    gap_mm = np.where(is_vault, _outer_table_mm(profiles, skin_mm, has_marrow), _BASE_GAP_MM)
    gap_mm = rays.smooth(gap_mm, ~is_cut)
    # Fluid and bone are both dark in a T1, so the gap between brain and scalp is shared out.
    fluid_mm = np.maximum(0.3 * gap_mm, gap_mm - _THICKEST_SKULL_MM)
    gap_mm = np.maximum(gap_mm, fluid_mm + _THINNEST_MM)
    skin_mm = rays.smooth(skin_mm, ~is_cut & is_vault) * is_vault
    skin_mm = np.clip(skin_mm, gap_mm + 3, gap_mm + 12)

    def within(reach_mm: Floats) -> Mask:
        return grids.enlarge(distance_mm - rays.spread(reach_mm), 2, seen.shape) < 0

    progress.report(0.7, _STEP)
    inner = grids.largest_part(within(fluid_mm) | brain.mask)
    for axis in range(3):
        inner = grids.fill_slices(inner, axis)
    outer = within(gap_mm) | grids.with_neighbours(inner)
    progress.report(0.85, _STEP)
    head = skin & seen | within(skin_mm) & ~seen | within(gap_mm + _THINNEST_MM)
    head = grids.fill_slices(grids.largest_part(head | grids.with_neighbours(outer)), 2)
    warnings = []
    if is_cut[is_vault & (height_mm > -20)].mean() > 0.01:
        warnings.append("The image cuts off part of the scalp, which was completed from the rest.")
    return Layers(inner, outer, head, warnings)


def _envelope_distance(brain: Mask, expected_mm: Floats) -> Floats:
    """From a smooth wrapping of the brain, which spans a cavity as the template's outline does."""
    share = grids.shrink(brain, 2)
    outside_mm = 2 * ndimage.distance_transform_edt((share < 0.5) & (expected_mm > -3))
    closed = 2 * ndimage.distance_transform_edt(outside_mm <= _CLOSING_MM) > _CLOSING_MM
    return grids.blur(grids.signed_distance(ndimage.binary_fill_holes(closed), 2), 1.2)


def _skin(image: Floats, distance_mm: Floats) -> Mask:
    far = image[::2, ::2, ::2][distance_mm > 25]
    far = far[(far > 0) & (far < 0.3)]
    background = float(np.median(far)) if far.size else 0.0
    bright = image > np.clip(background + 0.14, 0.18, 0.35)
    coarse = (grids.shrink(bright, 2) > 0.35) | (distance_mm < 3)
    closed = coarse | ndimage.binary_closing(coarse, iterations=3)
    for axis in (2, 1, 0):
        closed = grids.fill_slices(closed, axis)
    closed = grids.largest_part(ndimage.binary_opening(closed, iterations=2))
    # The coarse mask says what is head; the fine image says just where it ends.
    share = grids.enlarge(grids.blur(closed, 1), 2, image.shape)
    return grids.blur((share > 0.75) | bright & (share > 0.15), 1) > 0.5


def _outer_table_mm(profiles: Floats, skin_mm: Floats, has_marrow: Mask) -> Floats:
    """Where the last dark layer under the scalp ends. Marrow may lie bright before it."""
    limit_mm = np.clip(skin_mm - 3, 2, _WIDEST_GAP_MM)
    allowed = limit_mm[:, None] >= _RAY_MM
    darkest = np.where(allowed, profiles, np.inf).min(axis=1, keepdims=True)
    outwards = np.maximum.accumulate(profiles[:, ::-1], axis=1)[:, ::-1]
    # Where fat is suppressed the whole scalp is dim, so the level follows it down.
    scalp = np.take_along_axis(outwards, np.searchsorted(_RAY_MM, limit_mm / 2)[:, None], axis=1)
    level = np.minimum(np.maximum(_BONE_LEVEL, darkest + 0.12), darkest + 0.3 * (scalp - darkest))
    marrow = np.maximum.accumulate(profiles * np.maximum.accumulate(profiles <= level, axis=1), 1)
    allowed &= marrow < np.where(has_marrow[:, None], np.inf, level + 0.12)
    # A thin table between bright marrow and fat is only a dip.
    is_dip = (profiles < np.minimum(np.minimum(marrow, outwards) - 0.2, 0.65)) & (_RAY_MM < 13)
    return ((allowed & ((profiles <= level) | is_dip)) * _RAY_MM).max(axis=1) + 0.5


class _Rays:
    """Outward normals of the zero level of a distance on the 2 mm grid."""

    def __init__(self, distance_mm: Floats) -> None:
        self.is_start = np.abs(distance_mm) < 1
        self.voxels = np.nonzero(self.is_start)
        slopes = np.array(np.gradient(grids.blur(distance_mm, 2)))
        normals = unit_vectors(np.transpose([slope[self.voxels] for slope in slopes]).astype(float))
        self.starts = 2 * np.transpose(self.voxels) - normals * distance_mm[self.voxels][:, None]
        self.points = self.starts.T[:, :, None] + normals.T[:, :, None] * _RAY_MM
        self.nearest = ndimage.distance_transform_edt(
            ~self.is_start, return_distances=False, return_indices=True
        )

    def sample(self, data: Array, order: int = 1) -> Array:
        return ndimage.map_coordinates(data, self.points, order=order)

    def smooth(self, values: Floats, trusted: Mask) -> Floats:
        """The median of the trusted rays nearby."""
        if trusted.mean() < 0.05:
            raise InputError(f"Nearly all of the scalp is cut off. {checks.ADVICE}")
        neighbours = KDTree(self.starts[trusted][::3]).query(self.starts, 25)[1]
        return np.median(values[trusted][::3][neighbours], axis=1)

    def spread(self, values: Floats) -> Floats:
        field = np.zeros(self.is_start.shape, np.float32)
        field[self.voxels] = values
        return grids.blur(field[tuple(self.nearest)], 2)
