"""An image of any grid and intensity scale, made ready for segmentation."""

import numpy as np
from scipy import ndimage
from skimage.filters import threshold_otsu

from eegview.anatomy.segmentation import checks, grids
from eegview.anatomy.volume import Volume
from eegview.core.arrays import Mask


def on_millimetre_grid(image: Volume) -> tuple[Volume, Volume]:
    """The image from 0 to about 1, and the voxels that its field of view covers."""
    checks.check_grid(image)
    data = np.nan_to_num(image.data.astype(np.float32, order="C"), posinf=0, neginf=0, copy=False)
    sample = data[::2, ::2, ::2]
    low, high = np.percentile(sample, [1, 99.5])
    checks.check_intensities(sample, low, high)
    data = np.clip((data - np.float32(low)) / np.float32(high - low), 0, 4)
    # Finer voxels are averaged, not skipped.
    sigmas = np.where(image.voxel_size_mm < 0.6, 0.35 / image.voxel_size_mm, 0)
    data = ndimage.gaussian_filter(data, sigmas)
    affine, shape = grids.millimetre_grid(image)
    # The offset tells a dark voxel from one outside the image.
    raised = grids.resample(Volume(data + 1, image.affine), affine, shape)
    return Volume(np.maximum(raised - 1, 0), affine), Volume(raised > 0, affine)


def rough_head(image: Volume) -> Mask:
    """The filled outline of whatever an image of 2 mm voxels shows."""
    data = grids.blur(image.data, 0.7)
    # The root keeps bright fat from drawing the threshold above a dim brain.
    threshold = threshold_otsu(np.sqrt(np.minimum(data, 1)).ravel()) ** 2
    bright = ndimage.binary_opening(data > threshold)
    closed = bright | ndimage.binary_closing(data > threshold, iterations=3)
    for axis in (2, 1, 0):
        closed = grids.fill_slices(closed, axis)
    head = grids.largest_part(ndimage.binary_opening(closed, iterations=3))
    checks.check_outline(image, head)
    return head
