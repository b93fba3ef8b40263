"""From a T1 of a head to its tissues."""

import numpy as np
from scipy import ndimage
from threadpoolctl import threadpool_limits

from eegview.anatomy.mni import MniMapping
from eegview.anatomy.segmentation import checks, grids
from eegview.anatomy.segmentation.brain import Brain, Expected, find_brain
from eegview.anatomy.segmentation.face import find_air, find_eyes
from eegview.anatomy.segmentation.layers import Layers, find_layers
from eegview.anatomy.segmentation.placement import place_brain
from eegview.anatomy.segmentation.preparation import on_millimetre_grid, rough_head
from eegview.anatomy.segmentation.priors import Priors
from eegview.anatomy.segmentation.registration import around_head, warp_to_mni
from eegview.anatomy.tissues import Segmentation, Tissue
from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Array, Floats, Mask
from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Progress

_MARGIN_VOXELS = 4


def segment_t1(t1: Volume, priors: Priors, progress: Progress = SILENT) -> Segmentation:
    """Raises InputError unless the image is a T1 that shows a whole brain in its head."""
    # The matrices are thin, and on a busy machine BLAS threads wait for each other for long.
    with threadpool_limits(1, "blas"):
        return _segment(t1, priors, progress)


def _segment(t1: Volume, priors: Priors, progress: Progress) -> Segmentation:
    progress.report(0, "Preparing the image")
    image, seen = on_millimetre_grid(t1)
    to_mni = _find_affine(grids.shrunk(image, 2), priors, progress.part(0.05, 0.25))
    image, in_view = around_head(image, to_mni), around_head(seen, to_mni).data
    coarse = grids.shrunk(image, 2)
    affine_mni_mm = transform(to_mni.astype(np.float32), grids.voxel_centres_mm(coarse))
    in_view &= ~_blanked(image.data, priors.t1.sample(affine_mni_mm, order=0) > 0.15)
    mni = warp_to_mni(coarse, in_view[::2, ::2, ::2], to_mni, priors, progress.part(0.25, 0.5))
    assert mni.shifts is not None
    mni_mm = affine_mni_mm + mni.shifts.data
    expected = _expected(priors, mni_mm)
    inside = expected.distance_mm < 0
    warnings = checks.check_coverage(~in_view[::2, ::2, ::2][inside], mni_mm[inside])
    brain = find_brain(image.data, in_view, expected, progress.part(0.55, 0.72))
    layers = find_layers(brain, in_view, expected.distance_mm, mni_mm, progress.part(0.72, 0.92))
    progress.report(0.92, "Finding the eyes and the sinuses")
    tissues = _labels(brain, layers, in_view, affine_mni_mm, mni)
    box = np.array([(part.start, part.stop) for part in ndimage.find_objects(np.sign(tissues))[0]])
    low, high = box[:, 0] - _MARGIN_VOXELS, box[:, 1] + _MARGIN_VOXELS
    corrected, labels, whiteness = (
        grids.cut(Volume(data, image.affine), low, high)
        for data in (brain.corrected, tissues, brain.whiteness)
    )
    progress.report(1, "Segmented")
    return Segmentation(
        corrected, labels, whiteness, mni, (*warnings, *brain.warnings, *layers.warnings)
    )


def _find_affine(image: Volume, priors: Priors, progress: Progress) -> Floats:
    head = rough_head(image)
    placement = place_brain(image, head, priors, progress)
    if not checks.is_plausible(placement):
        inverted = place_brain(image, head, priors, progress.part(1, 1), inverted=True)
        if checks.is_plausible(inverted) and inverted.likeness > placement.likeness:
            raise InputError(checks.NOT_T1)
    checks.check_placement(placement)
    return placement.to_mni


def _blanked(image: Floats, brain: Mask) -> Mask:
    """Zeros that reach deep into the brain: defacing gone too far, or padding after a cut."""
    empty = ndimage.binary_erosion(grids.shrink(image, 2) == 0, iterations=2, border_value=1)
    hit = empty & ndimage.binary_erosion(brain, iterations=2)
    if not hit.any():
        return np.zeros(image.shape, bool)
    near = ndimage.distance_transform_edt(~hit) < 20
    return (image == 0) & (grids.enlarge(near, 2, image.shape) > 0.5)


def _expected(priors: Priors, mni_mm: Floats) -> Expected:
    outline = ndimage.binary_fill_holes(priors.t1.sample(mni_mm) > 0.15)
    return Expected(
        priors.grey.sample(mni_mm),
        priors.white.sample(mni_mm),
        grids.blur(grids.signed_distance(outline, 2), 0.7),
    )


def _labels(brain: Brain, layers: Layers, seen: Mask, mni_mm: Floats, mni: MniMapping) -> Array:
    soft = layers.head & ~layers.outer_skull & seen
    size = float(np.linalg.det(mni.affine) ** (-1 / 3))
    tissues = np.zeros(seen.shape, np.uint8)
    tissues[layers.head] = Tissue.SCALP
    tissues[find_air(brain.corrected, soft, layers.head, mni_mm, brain.levels.fluid)] = Tissue.AIR
    tissues[find_eyes(brain.corrected, soft, mni_mm, size)] = Tissue.EYES
    tissues[layers.outer_skull] = Tissue.SKULL
    tissues[layers.inner_skull] = Tissue.CSF
    tissues[brain.mask] = Tissue.GREY
    tissues[brain.whiteness > 0.5] = Tissue.WHITE
    return tissues
