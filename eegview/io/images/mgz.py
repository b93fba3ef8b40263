"""FreeSurfer's MGH and MGZ."""

import struct
from pathlib import Path

import numpy as np

from eegview.core.errors import InputError
from eegview.io.images.image import Series
from eegview.io.images.voxel_files import Storage, damaged, read_start, stored_series

_HEADER_BYTES = 284
_TYPES = {0: ">u1", 1: ">i4", 3: ">f4", 4: ">i2", 10: ">u2"}


def mgz_series(path: Path) -> Series:
    header = read_start(path, _HEADER_BYTES)
    if len(header) < _HEADER_BYTES:
        raise damaged(path, "it is too short for an MGZ header")
    version, *dimensions, type_code, _, is_oriented = struct.unpack_from(">7ih", header)
    # FreeSurfer 8 keeps an intent code in the upper bytes of the version.
    if version & 0xFF != 1 or type_code not in _TYPES:
        raise damaged(path, "it does not start with an MGZ header")
    if is_oriented <= 0:
        raise InputError(
            f"{path} stores no orientation, so left and right are unknown. "
            "Open the original DICOM instead."
        )
    sizes, *axes, centre = np.reshape(struct.unpack_from(">15f", header, 30), (5, 3))
    affine = np.eye(4)
    with np.errstate(invalid="ignore"):
        affine[:3, :3] = np.transpose(axes) * sizes
        affine[:3, 3] = centre - affine[:3, :3] @ dimensions[:3] / 2
    storage = Storage(dimensions, np.dtype(_TYPES[type_code]), _HEADER_BYTES)
    return stored_series(path, storage, affine, [])
