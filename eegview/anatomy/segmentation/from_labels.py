"""A segmentation from tissue labels that were made elsewhere."""

import numpy as np
from scipy import ndimage

from eegview.anatomy.segmentation import checks, grids
from eegview.anatomy.segmentation.bias import fit_bias
from eegview.anatomy.segmentation.preparation import on_millimetre_grid
from eegview.anatomy.segmentation.priors import Priors
from eegview.anatomy.segmentation.registration import map_brain_to_mni
from eegview.anatomy.tissues import Segmentation, Tissue
from eegview.anatomy.volume import Volume
from eegview.core.arrays import Array, Floats
from eegview.core.errors import InputError, list_names
from eegview.core.progress import SILENT, Progress

_T1_LEVELS = np.array([0, 0.8, 0.12, 0.25, 0.65, 1, 0, 0.25], np.float32)
_REQUIRED = (Tissue.SCALP, Tissue.SKULL, Tissue.GREY, Tissue.WHITE)
_CODES = "Use 0 outside, " + ", ".join(f"{code.value} {code.name.lower()}" for code in Tissue) + "."
_MARGIN_VOXELS = 4


def segmentation_from_labels(
    labels: Volume, t1: Volume | None, priors: Priors, progress: Progress = SILENT
) -> Segmentation:
    """`labels` holds the codes of `Tissue`. `t1`, if given, is in the same scanner RAS."""
    progress.report(0, "Checking the labels")
    checks.check_grid(labels)
    affine, shape = grids.millimetre_grid(labels)
    on_grid = Volume(
        grids.resample(Volume(_codes(labels), labels.affine), affine, shape, 0), affine
    )
    tissues = grids.cut(on_grid, np.full(3, -_MARGIN_VOXELS), np.add(shape, _MARGIN_VOXELS))
    _check_order(tissues.data[::2, ::2, ::2])
    progress.report(0.1, "Checking the labels")
    warnings = _close_skull(tissues.data)
    drawn = grids.blur(_T1_LEVELS[tissues.data], 0.6)
    image = drawn if t1 is None else _corrected(t1, tissues, progress.part(0.15, 0.3))
    brain = Volume(drawn * _is_inside_skull(tissues.data), tissues.affine)
    mni = map_brain_to_mni(brain, priors, progress.part(0.3, 1))
    white = tissues.data == Tissue.WHITE
    # Smoothing takes the steps out of the surface; the limits keep every voxel on its side.
    smooth = grids.blur(white, 0.7)
    whiteness = np.where(white, np.maximum(smooth, 0.55), np.minimum(smooth, 0.45))
    return Segmentation(
        Volume(image, tissues.affine), tissues, Volume(whiteness, tissues.affine), mni, warnings
    )


def _codes(labels: Volume) -> Array:
    found = np.unique(labels.data)
    unknown = np.setdiff1d(found, [0, *Tissue])
    if unknown.size:
        values = list_names((f"{value:g}" for value in unknown[:1000]), most=5)
        raise InputError(f"The labels hold values that are no tissue: {values}. {_CODES}")
    if absent := [tissue.name.lower() for tissue in _REQUIRED if tissue not in found]:
        raise InputError(f"The labels have no {list_names(absent)}. {_CODES}")
    return labels.data.astype(np.uint8)


def _is_inside_skull(tissues: Array) -> Array:
    return (tissues >= Tissue.CSF) & (tissues <= Tissue.WHITE)


def _check_order(tissues: Array) -> None:
    """Other tools use the same numbers for other tissues."""
    depth = ndimage.distance_transform_edt(grids.fill_slices(tissues > 0, 2))
    scalp, skull, grey, white = (
        np.percentile(depth[tissues == tissue], 10) if np.any(tissues == tissue) else np.nan
        for tissue in _REQUIRED
    )
    if not scalp <= skull < grey < white:
        raise InputError(
            f"The labels do not run scalp, skull, grey, white from the outside in. {_CODES}"
        )


def _close_skull(tissues: Array) -> tuple[str, ...]:
    inside = _is_inside_skull(tissues)
    enclosed = ndimage.binary_fill_holes(inside)
    tissues[enclosed & ~inside & (tissues != Tissue.SKULL)] = Tissue.CSF
    skull = grids.with_neighbours(enclosed) & ~enclosed
    opened = np.mean(tissues[skull] != Tissue.SKULL)
    tissues[skull] = Tissue.SKULL
    tissues[grids.with_neighbours(tissues == Tissue.SKULL) & (tissues == 0)] = Tissue.SCALP
    if opened > 0.02:
        return (f"The labelled skull was open over {opened:.0%} of the brain, and was closed.",)
    return ()


def _corrected(t1: Volume, tissues: Volume, progress: Progress) -> Floats:
    image = grids.resample(on_millimetre_grid(t1)[0], tissues.affine, tissues.data.shape)
    coarse = grids.shrink(image, 2)
    inside = _is_inside_skull(tissues.data[::2, ::2, ::2])
    drawn = grids.shrink(_T1_LEVELS[tissues.data], 2)
    # Only the folding deep inside tells one brain from another, or from its mirror image.
    deep = ndimage.binary_erosion(inside, iterations=4)
    ours, theirs = ((data - grids.blur(data, 1.5))[deep] for data in (coarse, drawn))
    if ours @ theirs <= 0.5 * np.linalg.norm(ours) * np.linalg.norm(theirs):
        raise InputError(
            "The labels do not match the T1. Choose the T1 they were made from, or give none."
        )
    grey, white = (grids.shrink(tissues.data == code, 2) for code in (Tissue.GREY, Tissue.WHITE))
    return image / grids.enlarge(fit_bias(coarse, inside, grey, white, progress)[0], 2, image.shape)
