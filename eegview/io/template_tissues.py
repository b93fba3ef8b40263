"""The template's tissue labels, from its shells and the ICBM152 grey and white maps."""

from functools import cache

import numpy as np
from scipy import ndimage

from eegview.anatomy.aseg import labels_within
from eegview.anatomy.shells import Shells
from eegview.anatomy.tissues import Tissue
from eegview.anatomy.volume import Volume
from eegview.core.arrays import Array, Floats
from eegview.core.cache import cached_array, digest
from eegview.io.priors import load_priors
from eegview.io.template import template_head

_REVISION = 1  # raise it when the labels change, to retire cached ones
_MARGIN_MM = 2


@cache
def template_tissues() -> Volume:
    """At 1 mm, in MNI. The template has no eyes and no air cavities."""
    shells = template_head().shells
    low_mm = np.floor(shells.scalp.vertices_mm.min(axis=0)) - _MARGIN_MM
    high_mm = np.ceil(shells.scalp.vertices_mm.max(axis=0)) + _MARGIN_MM
    affine = np.eye(4)
    affine[:3, 3] = low_mm
    shape = tuple((high_mm - low_mm + 1).astype(int))
    key = digest(_REVISION, *(shell.vertices_mm for shell in shells.inside_out))
    labels = cached_array("template-tissues", key, lambda: _labels(shells, shape, affine))
    return Volume(labels, affine)


def _labels(shells: Shells, shape: tuple[int, ...], affine: Floats) -> Array:
    labels = labels_within(shells, Volume(np.empty(shape, np.uint8), affine)).data
    # The maps come from other heads than the shells, and in places would touch the bone.
    within = ndimage.binary_erosion(labels == Tissue.CSF)
    points_mm = np.argwhere(within) + affine[:3, 3]
    priors = load_priors()
    grey, white = (prior.sample(points_mm, order=0) for prior in (priors.grey, priors.white))
    likeliest = np.argmax([1 - grey - white, grey, white], axis=0)
    labels[within] = np.array([Tissue.CSF, Tissue.GREY, Tissue.WHITE])[likeliest]
    return labels
