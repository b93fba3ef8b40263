"""Reasons to refuse an image rather than return a wrong head."""

import numpy as np
from scipy import ndimage

from eegview.anatomy.segmentation.placement import Placement
from eegview.anatomy.volume import Volume
from eegview.core.arrays import Array, Floats, Mask
from eegview.core.errors import InputError

_LEAST_LIKENESS = 0.35
ADVICE = "Choose a T1-weighted MRI of the whole head."
NOT_T1 = f"White matter is not brighter than grey, so this looks like a T2 or a FLAIR. {ADVICE}"
_COARSEST_VOXEL_MM = 4.0
_EXTENTS_MM = (60, 600)
_HEAD_LITRES = (0.4, 14)


def check_grid(image: Volume) -> None:
    if image.data.ndim != 3:
        raise InputError(f"The image has {image.data.ndim} dimensions, not 3. {ADVICE}")
    if not np.isfinite(image.affine).all() or abs(np.linalg.det(image.affine)) < 1e-15:
        raise InputError("The image's header gives it no valid position. Export it again.")
    extent_mm = image.voxel_size_mm * image.data.shape
    if extent_mm.min() < _EXTENTS_MM[0] or extent_mm.max() > _EXTENTS_MM[1]:
        size = " × ".join(f"{length:.3g}" for length in extent_mm)
        raise InputError(
            f"The image measures {size} mm, which is not a head's size. Check its voxel size. "
            + ADVICE
        )
    if image.voxel_size_mm.max() > _COARSEST_VOXEL_MM:
        raise InputError(
            f"The image's slices are {image.voxel_size_mm.max():.1f} mm apart, too far to show "
            "the cortex. Choose a 3D T1 with voxels of about 1 mm."
        )


def check_intensities(sample: Array, low: float, high: float) -> None:
    if high <= low:
        raise InputError(f"The image is blank, so it is not a head. {ADVICE}")
    is_air, is_soft = np.abs(sample + 1000) < 60, np.abs(sample - 20) < 100
    if is_air.mean() > 0.05 and is_soft.mean() > 0.05:
        raise InputError(f"The image is in Hounsfield units, so it is a CT. {ADVICE}")
    clipped = np.clip(sample, low, high)
    if np.var(np.diff(clipped, axis=0)) > 1.4 * np.var(clipped):
        raise InputError(f"The image shows noise, not a head. {ADVICE}")


def check_outline(image: Volume, head: Mask) -> None:
    litres = head.sum() * np.prod(image.voxel_size_mm) / 1e6
    core = ndimage.binary_erosion(head, iterations=8)
    if not _HEAD_LITRES[0] < litres < _HEAD_LITRES[1] or not core.any():
        raise InputError(f"The image shows {litres:.1f} litres, which is not a head. {ADVICE}")
    low, middle, high = np.percentile(image.data[core], [30, 50, 70])
    if high - low <= 0.03 * middle:
        raise InputError(
            "The image has no contrast inside: it is a CT, or not a head at all. " + ADVICE
        )


def is_plausible(placement: Placement) -> bool:
    linear = placement.to_mni[:3, :3]
    stretches = np.linalg.svd(linear, compute_uv=False)
    return bool(
        placement.likeness >= _LEAST_LIKENESS
        and np.linalg.det(linear) > 0
        and 0.75 < stretches[2] <= stretches[0] < min(2.1, 1.5 * stretches[2])
    )


def check_placement(placement: Placement) -> None:
    linear = placement.to_mni[:3, :3]
    if is_plausible(placement) and np.any(np.diag(linear) < 0.5 * np.linalg.norm(linear, axis=0)):
        raise InputError(
            "The head does not face the way its header says, so left and right are in doubt. "
            "Import the original DICOM series."
        )
    if not is_plausible(placement):
        raise InputError(
            "The registration to MNI failed: no brain was found. The image is not a head, is a T2 "
            f"or FLAIR, has much of the brain cut off, or has wrong axes in its header. {ADVICE}"
        )


def check_coverage(missing: Mask, mni_mm: Floats) -> list[str]:
    """Takes points of the brain. The cerebellum may be cut, since it holds no sources."""
    is_hindbrain = (mni_mm[:, 2] < -25) & (mni_mm[:, 1] < -25) | (mni_mm[:, 2] < -50)
    share = missing[~is_hindbrain].mean()
    if share > 0.03:
        raise InputError(f"About {share:.0%} of the brain is cut off. {ADVICE}")
    if share > 0.002:
        return [
            f"The image lacks {share:.1%} of the cerebrum. It was completed from the template, so "
            "the cortex there is not the patient's."
        ]
    if missing[is_hindbrain].mean() > 0.05:
        return ["The image ends within the cerebellum, which was completed from the template."]
    return []


def check_contrast(grey: float, white: float, noise: float) -> list[str]:
    if white < 1.06 * grey:
        raise InputError(NOT_T1)
    if noise > 0.9 * (white - grey):
        raise InputError(
            "The image has too much noise to tell grey matter from white. Choose another T1."
        )
    if noise > 0.45 * (white - grey):
        return ["The image is noisy, so the cortical surface is less exact than usual."]
    return []


def check_layers(profiles: Floats, distances_mm: Floats) -> None:
    """Takes intensities, with white matter at 1, along rays from the top of the brain."""
    if np.mean(profiles[:, distances_mm > 3].max(axis=1) > 0.25) < 0.4:
        raise InputError(
            "No scalp lies round the brain: the image is skull-stripped. Choose the original T1."
        )
    darkest = profiles[:, distances_mm < 8].min(axis=1)
    rebound = (profiles - np.minimum.accumulate(profiles, axis=1)).max(axis=1)
    if np.mean((darkest < 0.55) & (rebound > 0.12)) < 0.5:
        raise InputError(
            f"The registration to MNI failed: no dark skull lies between brain and scalp. {ADVICE}"
        )
