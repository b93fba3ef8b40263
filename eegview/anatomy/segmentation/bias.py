"""The slow shading of an image, and the intensities of the brain's tissues without it."""

from dataclasses import dataclass

import numpy as np

from eegview.anatomy.segmentation import checks, grids
from eegview.core.arrays import Floats, Mask
from eegview.core.errors import InputError
from eegview.core.progress import Progress

_ROUNDS = 7
_STEP = 3
_SIGMA_MM = 20.0
_GREY_TRUST = 0.05
_LEAST_SPREADS = np.array([0.12, 0.02, 0.02], np.float32)
"""Fluid stays broad even when a cavity fills its class, or sulci would count as grey."""
_DARKEST_TISSUE = 0.62
_ANATOMICAL_SPREAD = 0.025
"""White matter itself varies by about this share from region to region."""


@dataclass(frozen=True)
class Levels:
    """Intensities, with white matter at 1."""

    fluid: float
    grey: float
    boundary: float
    """Between grey and white."""


def fit_bias(
    image: Floats, inside: Mask, grey: Floats, white: Floats, progress: Progress
) -> tuple[Floats, Levels]:
    """The local level of white matter in an image of 2 mm voxels, given the tissues' priors."""
    inside = inside & (image > 0)
    values = image[inside]
    priors = np.array([np.maximum(1 - grey - white, 0)[inside], grey[inside], white[inside]])
    mixture = _Mixture(values, priors)
    log_bias = np.zeros_like(image)
    for index in range(_ROUNDS):
        progress.report(index / _ROUNDS, "Correcting the bias")
        log_bias += _shading_left(values / np.exp(log_bias[inside]), inside, mixture)
        mixture.fit(values / np.exp(log_bias[inside]))
    # A field no stronger than anatomy's own is likely anatomy: a corrected image is left alone.
    log_bias *= max(0, 1 - _ANATOMICAL_SPREAD**2 / (float(log_bias[inside].var()) + 1e-12))
    even = values / np.exp(log_bias[inside])
    mixture.fit(even)
    _, grey_level, white_level = map(float, mixture.means)
    _, grey_spread, white_spread = map(float, mixture.spreads)
    # Most of the fluid class is partly grey; only its dark end is pure.
    fluid_level = float(np.percentile(even[priors[0] >= 0.7 * priors[0].max()], 15))
    # The boundary is as many standard deviations from the one as from the other.
    boundary = (white_level * grey_spread + grey_level * white_spread) / (
        grey_spread + white_spread
    )
    levels = Levels(fluid_level / white_level, grey_level / white_level, boundary / white_level)
    return np.exp(log_bias) * white_level, levels


class _Mixture:
    """Gaussians for fluid, grey and white, and a flat class for whatever is none of them."""

    def __init__(self, values: Floats, priors: Floats) -> None:
        self.priors, self.shares = priors, priors**2
        self.means = np.array([np.median(values[prior >= 0.8 * prior.max()]) for prior in priors])
        if self.means[2] <= self.means[1]:
            raise InputError(checks.NOT_T1)
        # A cavity lies where the priors expect brain, and would pass for deep shade.
        self.shares[1:] *= values > _DARKEST_TISSUE * self.means[1:, None]

    def fit(self, values: Floats) -> None:
        for _ in range(2):
            mass = self.shares.sum(axis=1) + 1e-6
            self.means = self.shares @ values / mass
            self.means[0] = max(self.means[0], 0.6 * self.means[1])
            squares = (values - self.means[:, None]) ** 2
            variances = (
                np.sum(self.shares * squares, axis=1) / mass + (_LEAST_SPREADS * self.means[2]) ** 2
            )
            self.spreads = np.sqrt(variances)
            shares = np.exp(-squares / (2 * variances[:, None])) / self.spreads[:, None]
            shares *= self.priors + 0.03
            self.shares = shares / (shares.sum(axis=0) + 0.01 / self.means[2])


def _shading_left(values: Floats, inside: Mask, mixture: _Mixture) -> Floats:
    white, weights, ratios = np.zeros((3, *inside.shape), np.float32)
    white[inside] = mixture.shares[2]
    # Grey matter and thin blades of white vary with anatomy, so solid white counts most.
    solid = mixture.shares[2] * grids.blur(white, 1)[inside] ** 4
    trust = np.array([_GREY_TRUST * mixture.shares[1], solid])
    trust *= values > _DARKEST_TISSUE * mixture.means[1:, None]
    weights[inside] = trust.sum(axis=0)
    ratios[inside] = np.sum(trust * np.log(values / mixture.means[1:, None]), axis=0)
    mass = grids.shrink(weights, _STEP)
    ratio = grids.shrink(ratios, _STEP) / np.maximum(mass, 1e-6)
    change = grids.local_mean(ratio, mass, _SIGMA_MM / (2 * _STEP))
    return grids.enlarge(grids.blur(change, 1), _STEP, inside.shape)
