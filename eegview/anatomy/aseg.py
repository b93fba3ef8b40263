"""Tissue labels from FreeSurfer's segmentation of the brain and from boundary surfaces."""

import numpy as np
from scipy import ndimage

from eegview.anatomy.shells import Shells, centre_of, radii_along
from eegview.anatomy.tissues import Tissue
from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Array

_WHITE = (2, 7, 16, 28, 41, 46, 60, 77, 78, 79, 85, *range(251, 256))
_FLUID = (4, 5, 14, 15, 24, 30, 31, 43, 44, 62, 63, 72)
_ANGLE_STEP = np.radians(2.0)


def with_aseg(tissues: Volume, aseg: Volume) -> Volume:
    """The brain is replaced by FreeSurfer's."""
    to_aseg = np.linalg.inv(aseg.affine) @ tissues.affine
    codes = ndimage.affine_transform(aseg.data, to_aseg, output_shape=tissues.data.shape, order=0)
    labels = tissues.data.copy()
    labels[np.isin(labels, (Tissue.GREY, Tissue.WHITE))] = Tissue.CSF
    labels[codes > 0] = Tissue.GREY
    labels[np.isin(codes, _WHITE)] = Tissue.WHITE
    labels[np.isin(codes, _FLUID)] = Tissue.CSF
    return Volume(labels, tissues.affine)


def labels_within(shells: Shells, grid: Volume) -> Volume:
    """Fluid, skull and scalp, on the voxels of a volume."""
    centre_mm = centre_of(shells.inner_skull)
    tables = _radius_tables(shells, centre_mm)
    labels = np.zeros(grid.data.shape, np.uint8)
    voxels = np.moveaxis(np.indices((1, *labels.shape[1:]))[:, 0], 0, -1)
    first_slice_mm = transform(grid.affine, voxels) - centre_mm
    for index, plane in enumerate(labels):
        x, y, z = np.moveaxis(
            (first_slice_mm + index * grid.affine[:3, 0]).astype(np.float32), -1, 0
        )
        across = np.hypot(x, y)
        angles = np.array([np.arctan2(across, z), np.arctan2(y, x) + np.pi])
        rows, columns = np.rint(angles / _ANGLE_STEP).astype(int)
        plane[:] = np.sum(np.hypot(across, z) < tables[:, rows, columns], axis=0)
    # Scalp, skull and fluid are numbered by how many shells enclose them.
    return Volume(labels, grid.affine)


def _radius_tables(shells: Shells, centre_mm: Array) -> Array:
    """By the angle from the top, and by the angle round the vertical axis."""
    steps = round(np.pi / _ANGLE_STEP)
    down, around = np.indices((steps + 1, 2 * steps + 1)) * _ANGLE_STEP
    rays = np.stack(
        [-np.sin(down) * np.cos(around), -np.sin(down) * np.sin(around), np.cos(down)], -1
    )
    radii_mm = [radii_along(shell, centre_mm, rays.reshape(-1, 3)) for shell in shells.inside_out]
    return np.reshape(radii_mm, (3, *down.shape))
