"""Sizes and geometry beyond which an image is refused, before memory is spent on it."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.errors import InputError

MOST_VOXELS = 1024**3
MOST_VOXELS_ALONG_AXIS = 16384
MOST_FILES = 200_000
MOST_FRAMES = 50_000
_USUAL_VOXEL_MM = (0.05, 30.0)


def shape_text(shape: Sequence[float]) -> str:
    return " × ".join(f"{size:.6g}" for size in shape)


def check_shape(path: Path, shape: Sequence[int]) -> None:
    if min(shape) < 1:
        raise InputError(
            f"{path} is damaged: its header gives {shape_text(shape)} voxels. Export it again."
        )
    if max(shape) > MOST_VOXELS_ALONG_AXIS or math.prod(shape) > MOST_VOXELS:
        raise InputError(
            f"{path}: {shape_text(shape)} voxels are over the limit of {MOST_VOXELS:,} in all "
            f"and {MOST_VOXELS_ALONG_AXIS:,} along an axis. Export a smaller image."
        )


def spans_space(affine: Floats) -> bool:
    if not (np.abs(affine) < 1e12).all():
        return False
    sizes = np.linalg.norm(affine[:3, :3], axis=0)
    return bool(sizes.min() > 1e-12 and abs(np.linalg.det(affine[:3, :3] / sizes)) > 1e-3)


def voxel_size_warnings(affine: Floats) -> list[str]:
    sizes = np.linalg.norm(affine[:3, :3], axis=0)
    if _USUAL_VOXEL_MM[0] <= sizes.min() and sizes.max() <= _USUAL_VOXEL_MM[1]:
        return []
    return [
        f"Voxels of {shape_text(sizes.round(6).tolist())} mm are implausible for a head. "
        "Check the unit in the image's header."
    ]
