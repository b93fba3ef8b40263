"""Grey and white matter."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from eegview.anatomy.segmentation import checks, grids
from eegview.anatomy.segmentation.bias import Levels, fit_bias
from eegview.core.arrays import Floats, Mask
from eegview.core.progress import Progress

_PRIOR_PULL = 0.15
"""How far a certain prior moves the grey-white boundary, as a share of their contrast."""
_STEP = "Finding grey and white matter"


@dataclass(frozen=True, eq=False)
class Expected:
    """The template, warped onto a grid of 2 mm."""

    grey: Floats
    white: Floats
    distance_mm: Floats
    """From the brain's outline, negative inside."""


@dataclass(frozen=True, eq=False)
class Brain:
    corrected: Floats
    """The T1 without its bias, with white matter at 1."""
    mask: Mask
    whiteness: Floats
    levels: Levels
    warnings: list[str]


def find_brain(image: Floats, seen: Mask, expected: Expected, progress: Progress) -> Brain:
    shape = image.shape
    inside = (expected.distance_mm < 0) & seen[::2, ::2, ::2]
    coarse = grids.shrink(image, 2)
    bias, levels = fit_bias(coarse, inside, expected.grey, expected.white, progress.part(0, 0.5))
    grey = levels.grey
    corrected = image / grids.enlarge(bias, 2, shape)
    white_prior = grids.enlarge(expected.white, 2, shape)
    grey_prior = grids.enlarge(expected.grey, 2, shape)
    noise = _noise(corrected, (white_prior > 0.9) & seen)
    warnings = checks.check_contrast(grey, 1, noise)
    progress.report(0.6, _STEP)
    smooth = grids.blur(corrected, float(np.clip(3 * noise / (1 - grey), 0.3, 1)))
    smooth = np.where(seen, smooth, grey * grey_prior + white_prior)
    distance_mm = grids.enlarge(expected.distance_mm, 2, shape)
    mask = _brain_mask(smooth, levels, distance_mm, progress)
    whiteness = 0.5 + (smooth - levels.boundary) / (1 - grey)
    whiteness += _PRIOR_PULL * (white_prior - grey_prior)
    whiteness = np.clip(whiteness, 0, 1) * mask
    # Vessels, dura and fat are as bright as white matter, but are not joined to it.
    parts = ndimage.label(whiteness > 0.5)[0]
    support = np.bincount(parts[mask], white_prior[mask] > 0.5, minlength=parts.max() + 1)
    whiteness[(parts > 0) & (support < 10)[parts]] = 0.4
    return Brain(corrected, mask, whiteness, levels, warnings)


def _noise(image: Floats, white: Mask) -> float:
    steps = np.diff(image, axis=0)[white[1:] & white[:-1]]
    return float(np.median(np.abs(steps)) / 0.6745 / np.sqrt(2))


def _brain_mask(image: Floats, levels: Levels, distance_mm: Floats, progress: Progress) -> Mask:
    # The flank of bright fat passes through the level of grey matter.
    is_fat = grids.with_neighbours(image > 1.3) & (distance_mm > -6)
    contrast = levels.grey - levels.fluid
    tissue = (image > levels.grey - contrast / 2) & (distance_mm < 4) & ~is_fat
    # Dura and marrow hang on the brain by thin or dim bridges, which the core does not cross.
    solid = tissue & (image > levels.grey - contrast / 4) & (distance_mm < 2)
    core = grids.largest_part(ndimage.binary_erosion(solid, iterations=2))
    progress.report(0.8, _STEP)
    near = ndimage.binary_dilation(grids.with_neighbours(core), iterations=2, mask=tissue)
    return grids.largest_part(tissue & (near | (distance_mm < -3)))
