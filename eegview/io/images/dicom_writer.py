"""A volume as a derived DICOM series, in the study and frame of reference of its source."""

from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

import numpy as np

from eegview import __version__
from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Floats, unit_vectors
from eegview.core.errors import InputError
from eegview.core.progress import Progress

WHITE = 4095
_RAS_TO_LPS = np.diag([-1.0, -1.0, 1.0, 1.0])
_KEPT = ("PatientPosition", "PositionReferenceIndicator")
_IDENTITY = (
    *("PatientName", "PatientID", "PatientBirthDate", "PatientSex", "StudyID", "StudyDate"),
    *("StudyTime", "StudyDescription", "AccessionNumber", "ReferringPhysicianName"),
)


def write_dicom_series(
    volume: Volume, source: Mapping[str, str], description: str, folder: Path, progress: Progress
) -> None:
    """`source` holds the original's tags. Those that it lacks are written empty."""
    import pydicom
    from pydicom import uid

    affine = _RAS_TO_LPS @ volume.affine
    axes, sizes_mm = unit_vectors(affine[:3, :3].T), volume.voxel_size_mm
    if np.abs(axes @ axes.T - np.eye(3)).max() > 1e-3:
        raise InputError(
            "The T1's voxels are sheared, which DICOM cannot hold. Use its DICOM files."
        )
    now = datetime.now()
    common = {keyword: source.get(keyword, "") for keyword in (*_KEPT, *_IDENTITY)} | {
        "SpecificCharacterSet": "ISO_IR 192",
        "SOPClassUID": uid.MRImageStorage,
        "Modality": "MR",
        "ImageType": ["DERIVED", "SECONDARY", "OTHER"],
        "StudyInstanceUID": source.get("StudyInstanceUID") or uid.generate_uid(),
        "FrameOfReferenceUID": source.get("FrameOfReferenceUID") or uid.generate_uid(),
        "SeriesInstanceUID": uid.generate_uid(),
        "SeriesNumber": 9001,
        "SeriesDescription": description.replace("\\", " ").encode()[:64].decode(errors="ignore"),
        "DerivationDescription": "EEG source map and VOIs burnt into a T1. Research use only.",
        "ContentDate": f"{now:%Y%m%d}",
        "ContentTime": f"{now:%H%M%S}",
        "Manufacturer": "eegview",
        "SoftwareVersions": __version__,
        "ScanningSequence": "RM",
        "SequenceVariant": "NONE",
        "MRAcquisitionType": "3D",
        **dict.fromkeys(("ScanOptions", "RepetitionTime", "EchoTime", "EchoTrainLength")),
        "ImageOrientationPatient": _decimals(axes[:2].ravel()),
        "PixelSpacing": _decimals(sizes_mm[1::-1]),
        "SliceThickness": _decimals(sizes_mm[2:]),
        "WindowCenter": WHITE // 2,
        "WindowWidth": WHITE,
    }
    count = volume.data.shape[2]
    for index in range(count):
        progress.report(index / count, "Writing the DICOM series")
        one = pydicom.Dataset()
        one.update(common)
        one.InstanceNumber = index + 1
        one.ImagePositionPatient = _decimals(transform(affine, np.array([0, 0, index])))
        one.set_pixel_data(np.ascontiguousarray(volume.data[:, :, index].T), "MONOCHROME2", 12)
        one.save_as(folder / f"IM{index + 1:05d}.dcm", enforce_file_format=True)


def _decimals(values: Floats) -> list[str]:
    return [f"{value:.6f}" for value in values]
