"""Bias correction, and grey and white matter."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from eegview.anatomy.segmentation import checks, grids
from eegview.core.arrays import Floats, Mask
from eegview.core.errors import InputError
from eegview.core.progress import Progress

_BIAS_ROUNDS = 6
_BIAS_STEP = 3
_BIAS_SIGMA_MM = 15.0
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
    warnings: list[str]


def find_brain(image: Floats, seen: Mask, expected: Expected, progress: Progress) -> Brain:
    shape = image.shape
    inside = (expected.distance_mm < 0) & seen[::2, ::2, ::2]
    bias, grey = fit_bias(grids.shrink(image, 2), inside, expected.grey, expected.white, progress)
    corrected = image / grids.enlarge(bias, 2, shape)
    white_prior = grids.enlarge(expected.white, 2, shape)
    grey_prior = grids.enlarge(expected.grey, 2, shape)
    noise = _noise(corrected, (white_prior > 0.9) & seen)
    warnings = checks.check_contrast(grey, 1, noise)
    progress.report(0.6, _STEP)
    smooth = grids.blur(corrected, float(np.clip(3 * noise / (1 - grey), 0.3, 1)))
    smooth = np.where(seen, smooth, grey * grey_prior + white_prior)
    distance_mm = grids.enlarge(expected.distance_mm, 2, shape)
    mask = _brain_mask(smooth, grey, distance_mm, progress)
    whiteness = (smooth - grey) / (1 - grey) + _PRIOR_PULL * (white_prior - grey_prior)
    whiteness = np.clip(whiteness, 0, 1) * mask
    # Vessels, dura and fat are as bright as white matter, but are not joined to it.
    parts = ndimage.label(whiteness > 0.5)[0]
    support = np.bincount(parts[mask], white_prior[mask] > 0.5, minlength=parts.max() + 1)
    whiteness[(parts > 0) & (support < 10)[parts]] = 0.4
    return Brain(corrected, mask, whiteness, warnings)


def fit_bias(
    image: Floats, inside: Mask, grey: Floats, white: Floats, progress: Progress
) -> tuple[Floats, float]:
    """The local level of white matter in an image of 2 mm voxels, and grey's share of it.

    Expectation-maximisation over fluid, grey and white, with a class for whatever is none of them.
    """
    inside = inside & (image > 0)
    values = image[inside]
    priors = np.array([np.maximum(1 - grey - white, 0)[inside], grey[inside], white[inside]])
    bias = np.ones_like(image)
    levels = np.array([np.median(values[prior >= 0.8 * prior.max()]) for prior in priors])
    if levels[2] <= levels[1]:
        raise InputError(checks.NOT_T1)
    shares = priors**2
    for index in range(_BIAS_ROUNDS):
        progress.report(0.5 * index / _BIAS_ROUNDS, "Correcting the bias")
        weights, ratios = np.zeros_like(image), np.zeros_like(image)
        # White matter is the more even of the two.
        trust = shares[1:] * np.array([[0.3], [1]], np.float32)
        weights[inside] = trust.sum(axis=0)
        ratios[inside] = np.sum(trust * np.log(values / bias[inside] / levels[1:, None]), axis=0)
        mass = grids.shrink(weights, _BIAS_STEP)
        ratio = grids.shrink(ratios, _BIAS_STEP) / np.maximum(mass, 1e-6)
        change = grids.local_mean(ratio, mass, _BIAS_SIGMA_MM / (2 * _BIAS_STEP))
        bias *= grids.enlarge(np.exp(grids.blur(change, 1)), _BIAS_STEP, image.shape)
        even = values / bias[inside]
        for _ in range(2):
            mass = shares.sum(axis=1) + 1e-6
            levels = shares @ even / mass
            squares = (even - levels[:, None]) ** 2
            variances = np.sum(shares * squares, axis=1) / mass + (0.02 * levels[2]) ** 2
            shares = np.exp(-squares / (2 * variances[:, None])) / np.sqrt(variances)[:, None]
            shares *= priors + 0.03
            shares /= shares.sum(axis=0) + 0.01 / levels[2]
    return bias * levels[2], float(levels[1] / levels[2])


def _noise(image: Floats, white: Mask) -> float:
    steps = np.diff(image, axis=0)[white[1:] & white[:-1]]
    return float(np.median(np.abs(steps)) / 0.6745 / np.sqrt(2))


def _brain_mask(image: Floats, grey: float, distance_mm: Floats, progress: Progress) -> Mask:
    is_fat = (image > 1.25) & (distance_mm > -6)
    tissue = (image > 0.68 * grey) & (distance_mm < 4) & ~is_fat
    # Dura and marrow hang on the brain by thin or dim bridges, which the core does not cross.
    solid = tissue & (image > 0.85 * grey) & (distance_mm < 2)
    core = grids.largest_part(ndimage.binary_erosion(solid, iterations=2))
    progress.report(0.8, _STEP)
    near = ndimage.binary_dilation(grids.with_neighbours(core), iterations=2, mask=tissue)
    return grids.largest_part(tissue & (near | (distance_mm < -2)))
