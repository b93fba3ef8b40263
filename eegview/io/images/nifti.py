"""NIfTI 1 and 2."""

import math
import struct
from pathlib import Path
from typing import Any

import numpy as np

from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.core.files import staged, writing_to
from eegview.io.images.image import Series
from eegview.io.images.limits import spans_space
from eegview.io.images.voxel_files import Storage, damaged, read_start, stored_series

NIFTI_SUFFIXES = (".nii", ".nii.gz")
_NIFTI_1_BYTES, _NIFTI_2_BYTES = 348, 540
_OTHER_UNITS = {1: ("metres", 1e3), 3: ("microns", 1e-3)}
_SAME_PLACE_MM = 1.0


def nifti_series(path: Path) -> Series:
    header = _read_header(path)
    storage = _storage(path, header)
    unit, to_mm = _OTHER_UNITS.get(int(header["xyzt_units"]) & 7, ("", 1.0))
    with np.errstate(all="ignore"):
        affine, warnings = _placement(path, header, storage.shape, to_mm)
    if unit:
        warnings.append(f"The header gives positions in {unit}. They were converted to mm.")
    return stored_series(path, storage, affine, warnings)


def check_nifti_target(path: Path) -> None:
    if not path.name.lower().endswith(NIFTI_SUFFIXES):
        raise InputError(f"{path}: an image is written as NIfTI. End the name in .nii or .nii.gz.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")


def write_nifti(volume: Volume, path: Path) -> None:
    import nibabel
    from nibabel.openers import Opener

    check_nifti_target(path)
    data = volume.data.astype(np.uint8) if volume.data.dtype == bool else volume.data
    image = nibabel.Nifti1Image(data, volume.affine, dtype=data.dtype)
    image.set_qform(volume.affine, "scanner")
    image.set_sform(volume.affine, "scanner")
    image.header.set_xyzt_units("mm")
    with writing_to(path), staged(path) as staging, Opener(staging, "wb") as file:
        image.to_stream(file.fobj)


def _read_header(path: Path) -> Any:
    """Unchecked, because nibabel's checks repair a header by guessing."""
    import nibabel

    start = read_start(path, _NIFTI_2_BYTES)
    for order in "<>":
        for size, kind, magic in (
            (_NIFTI_1_BYTES, nibabel.Nifti1Header, start[344:347] == b"n+1"),
            (_NIFTI_2_BYTES, nibabel.Nifti2Header, start[4:7] == b"n+2"),
        ):
            if magic and len(start) >= size and start[:4] == struct.pack(f"{order}i", size):
                return kind(start[:size], order, check=False)
    raise damaged(path, "it does not start with a NIfTI header" if start else "it is empty")


def _storage(path: Path, header: Any) -> Storage:
    rank, *sizes = header["dim"].tolist()
    offset = float(header["vox_offset"])
    try:
        dtype = header.get_data_dtype()
    except KeyError:
        raise damaged(path, "its header gives an unknown type of voxel") from None
    if not (1 <= rank <= 7 and 0 <= offset < math.inf):
        raise damaged(path, "its header gives an invalid layout")
    if dtype.kind not in "iuf":
        raise InputError(f"{path} holds colour or complex voxels. Export a greyscale image.")
    slope, intercept = float(header["scl_slope"]), float(header["scl_inter"])
    if slope == 0 or not math.isfinite(slope):
        slope, intercept = 1.0, 0.0
    first_voxel = max(int(offset), int(header["sizeof_hdr"]) + 4)
    return Storage(
        sizes[:rank], dtype, first_voxel, slope, intercept if math.isfinite(intercept) else 0.0
    )


def _placement(
    path: Path, header: Any, shape: tuple[int, ...], to_mm: float
) -> tuple[Floats, list[str]]:
    stated = {}
    if header["sform_code"] > 0:
        stated["sform"] = header.get_sform()
    if header["qform_code"] > 0:
        stated["qform"] = _qform(header)
    if not stated:
        raise InputError(
            f"{path} stores no orientation (neither sform nor qform), so left and right are "
            "unknown. Open the original DICOM, or convert it again."
        )
    scale = np.diag([to_mm, to_mm, to_mm, 1.0])
    valid = {name: scale @ form for name, form in stated.items() if spans_space(form)}
    if not valid:
        raise damaged(path, "the orientation or voxel size in its header is invalid")
    if len(valid) == 1:
        ((used, affine),) = valid.items()
        return affine, [f"The {n} is invalid. The {used} is used." for n in stated if n != used]
    sform, qform = valid["sform"], valid["qform"]
    if np.linalg.det(sform) * np.linalg.det(qform) < 0:
        raise InputError(
            f"{path}: its sform and qform are mirror images of each other, so left and right are "
            "uncertain. Open the original DICOM, or convert it again."
        )
    corners = np.array(list(np.ndindex(2, 2, 2))) * (np.array(shape) - 1)
    apart_mm = np.linalg.norm(transform(sform - qform, corners), axis=1).max()
    if apart_mm <= _SAME_PLACE_MM:
        return sform, []
    rightwards = [np.linalg.inv(form)[:3, 0] for form in (sform, qform)]
    sides = " and disagree on left and right" if rightwards[0] @ rightwards[1] < 0 else ""
    return sform, [
        f"The sform and qform lie up to {apart_mm:.0f} mm apart{sides}. The sform is used; "
        "other programs may use the qform."
    ]


def _qform(header: Any) -> Floats:
    from nibabel.spatialimages import HeaderDataError

    header = header.copy()
    # The standard reads anything but a negative number here as +1.
    header["pixdim"][0] = -1 if header["pixdim"][0] < 0 else 1
    try:
        return header.get_qform()
    except (ValueError, HeaderDataError):
        return np.full((4, 4), np.nan)
