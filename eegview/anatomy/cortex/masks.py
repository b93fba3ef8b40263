"""Small operations on binary volumes."""

import numpy as np
from scipy import ndimage

from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Mask

Box = tuple[slice, ...]


def largest_component(mask: Mask) -> Mask:
    labels, count = ndimage.label(mask)
    return labels == np.argmax(np.bincount(labels[mask])) if count else mask


def filled(mask: Mask) -> Mask:
    """Without cavities. Several times faster than SciPy's `binary_fill_holes`."""
    labels = ndimage.label(np.pad(~mask, 1, constant_values=True))[0]
    return labels[1:-1, 1:-1, 1:-1] != labels[0, 0, 0]


def box_round(mask: Mask, margin: int) -> Box:
    tight = ndimage.find_objects(mask.astype(np.uint8))[0]
    return tuple(slice(max(side.start - margin, 0), side.stop + margin) for side in tight)


def cropped(volume: Volume, box: Box) -> Volume:
    affine = volume.affine.astype(float)
    affine[:3, 3] = transform(volume.affine, np.array([side.start for side in box]))
    return Volume(volume.data[box], affine)
