"""The eyes, and the air of the sinuses, ears and throat."""

import numpy as np
from scipy import ndimage

from eegview.anatomy.segmentation import grids
from eegview.core.arrays import Floats, Mask

_EYES_MNI = ((-34, 60, -36), (34, 60, -36))
_EYE_SEARCH_MM = 14.0
_EYE_RADIUS_MM = 11.0


def find_eyes(image: Floats, soft: Mask, mni_mm: Floats, size: float) -> Mask:
    """Dark balls in bright fat. `soft` is the head outside the skull; `mni_mm` has 2 mm voxels."""
    eyes = np.zeros_like(soft)
    # Eyes grow less than the brain does.
    radius_mm = _EYE_RADIUS_MM * np.sqrt(size)
    coarse = np.minimum(grids.shrink(image, 2), 1)
    core = grids.blur(coarse, radius_mm / 5)
    contrast = grids.blur(coarse, radius_mm / 2.2) - core
    possible = (grids.blur(soft[::2, ::2, ::2], radius_mm / 5) > 0.8) & (core > 0.08) & (core < 0.6)
    for expected_mm in _EYES_MNI:
        near = np.linalg.norm(mni_mm - np.array(expected_mm, np.float32), axis=-1) < _EYE_SEARCH_MM
        scores = np.where(near & possible, contrast, 0)
        if scores.max() > 0.06:
            centre = 2 * np.array(np.unravel_index(scores.argmax(), scores.shape))
            offsets = np.argwhere(np.ones((31, 31, 31))) - 15
            ball = centre + offsets[np.linalg.norm(offsets, axis=1) <= radius_mm]
            eyes[tuple(np.clip(ball, 0, np.array(soft.shape) - 1).T)] = True
    return eyes & soft & (image < 0.7)


def find_air(image: Floats, soft: Mask, head: Mask, mni_mm: Floats, fluid: float) -> Mask:
    """Wide dark spaces under the skull's base, clear of the skin."""
    front_mm, height_mm = mni_mm[..., 1], mni_mm[..., 2]
    region = (front_mm > -55) & (height_mm < np.interp(front_mm, [30, 60], [-20, 10]))
    region &= ndimage.binary_erosion(head[::2, ::2, ::2], iterations=2)
    dark = region & soft[::2, ::2, ::2] & (grids.shrink(image, 2) < 0.6 * fluid)
    return soft & (grids.enlarge(ndimage.binary_opening(dark), 2, soft.shape) > 0.4)
