"""The slices that a DICOM header describes, whether one per file or many."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.io.images.dicom_file import parsed
from eegview.io.images.limits import MOST_FRAMES, check_shape

_IDENTITY = (
    *("PatientName", "PatientID", "PatientBirthDate", "PatientSex", "PatientPosition"),
    *("StudyInstanceUID", "StudyID", "StudyDate", "StudyTime", "StudyDescription"),
    *("AccessionNumber", "ReferringPhysicianName", "SeriesInstanceUID", "SeriesNumber"),
    *("FrameOfReferenceUID", "PositionReferenceIndicator", "Modality", "SOPClassUID"),
)
_FUNCTIONAL_GROUPS = {
    "ImagePositionPatient": "PlanePositionSequence",
    "ImageOrientationPatient": "PlaneOrientationSequence",
    "PixelSpacing": "PixelMeasuresSequence",
    "RescaleSlope": "PixelValueTransformationSequence",
    "RescaleIntercept": "PixelValueTransformationSequence",
    "EffectiveEchoTime": "MREchoSequence",
    "ComplexImageComponent": "MRImageFrameTypeSequence",
    "TemporalPositionIndex": "FrameContentSequence",
}
_COMPONENTS = {
    **{"P": "phase", "R": "real", "I": "imaginary", "W": "water", "F": "fat"},
    **{word.upper(): word for word in ("phase", "real", "imaginary", "water", "fat")},
    **{"IN_PHASE": "in phase", "OUT_PHASE": "opposed phase", "OPP_PHASE": "opposed phase"},
}
_LPS_TO_RAS = np.array([-1.0, -1.0, 1.0])


@dataclass(frozen=True, eq=False)
class Plane:
    corner_mm: Floats
    """The centre of the first pixel, in RAS."""
    axes: Floats
    """Unit vectors in RAS: along a row, then down a column."""
    pixel_mm: Floats
    """In the order of `axes`, which is the reverse of DICOM's."""


@dataclass(frozen=True, eq=False)
class Header:
    path: Path
    instance_uid: str
    identity: dict[str, str]
    description: str
    image_type: tuple[str, ...]
    shape: tuple[int, int, int]
    """Columns, rows and frames."""
    photometric: str


@dataclass(frozen=True, eq=False)
class Frame:
    header: Header
    index: int
    plane: Plane | None
    slope: float
    intercept: float
    contrast: str
    """Tells apart the echoes and components that share a position."""
    order: tuple[float, ...]
    """Lowest for the earliest of the frames that share a position and contrast."""


def read_frames(path: Path) -> list[Frame]:
    """Empty for a report, an index or another object that is no image."""
    with parsed(path) as dataset:
        if "Rows" not in dataset:
            kind = dataset.get("SOPClassUID") or dataset.file_meta.MediaStorageSOPClassUID
            if "Image Storage" in kind.name:
                raise ValueError("the header stops short")
            return []
        header = _header(path, dataset)
        shared = list(dataset.get("SharedFunctionalGroupsSequence") or [])
        own = list(dataset.get("PerFrameFunctionalGroupsSequence") or [])
        count = header.shape[2]
        is_placed = count == 1 or len(own) == count
        return [
            _frame(header, index, dataset, [*own[index : index + 1], *shared], is_placed)
            for index in range(count)
        ]


def _header(path: Path, dataset: Any) -> Header:
    shape = int(dataset.Columns), int(dataset.Rows), int(dataset.get("NumberOfFrames") or 1)
    if shape[2] > MOST_FRAMES:
        raise InputError(
            f"{path}: {shape[2]:,} frames are over the limit of {MOST_FRAMES:,}. "
            "Export a smaller image."
        )
    check_shape(path, (*shape[:2], min(shape[2], 1)))
    identity = {keyword: _text(dataset, keyword) for keyword in _IDENTITY}
    for keyword in ("PatientBirthDate", "StudyDate"):
        identity[keyword] = _valid_date(identity[keyword])
    kinds = dataset.get("ImageType") or ()
    return Header(
        path,
        _text(dataset, "SOPInstanceUID"),
        identity,
        _text(dataset, "SeriesDescription")
        or _text(dataset, "ProtocolName")
        or f"Series {identity['SeriesNumber']}".strip(),
        (kinds,) if isinstance(kinds, str) else tuple(kinds),
        shape,
        _text(dataset, "PhotometricInterpretation")
        if dataset.get("SamplesPerPixel", 1) == 1
        else "RGB",
    )


def _frame(header: Header, index: int, dataset: Any, groups: list[Any], is_placed: bool) -> Frame:
    def value(keyword: str) -> Any:
        sequence = _FUNCTIONAL_GROUPS.get(keyword)
        items = [group.get(sequence) for group in groups] if sequence else []
        found = (item[0].get(keyword) for item in [*items, [dataset]] if item)
        return next((one for one in found if one not in (None, "")), None)

    def label(*keywords: str) -> float:
        """A number that only sorts or names, so that an invalid one does no harm."""
        for keyword in keywords:
            try:
                return float(value(keyword))
            except (TypeError, ValueError, OverflowError):
                continue
        return 0.0

    slope, intercept = float(value("RescaleSlope") or 1), float(value("RescaleIntercept") or 0)
    if not abs(slope) + abs(intercept) < 1e20:
        raise ValueError("the rescaling is invalid")
    echo_ms, echo = label("EffectiveEchoTime", "EchoTime"), label("EchoNumbers")
    words = [value("ComplexImageComponent"), *header.image_type[2:]]
    contrast = [
        f"TE {echo_ms:g} ms" if echo_ms else f"echo {echo:g}" if echo else "",
        next((_COMPONENTS[word] for word in words if word in _COMPONENTS), ""),
    ]
    geometry = map(value, ("ImagePositionPatient", "ImageOrientationPatient", "PixelSpacing"))
    time = label("TemporalPositionIndex", "TemporalPositionIdentifier")
    return Frame(
        header,
        index,
        _plane(*geometry) if is_placed else None,
        slope,
        intercept,
        ", ".join(filter(None, contrast)),
        (time, label("AcquisitionNumber"), label("InstanceNumber"), index),
    )


def _plane(position: Any, orientation: Any, spacing: Any) -> Plane | None:
    try:
        corner_mm = np.array(position, float).reshape(3) * _LPS_TO_RAS
        axes = np.array(orientation, float).reshape(2, 3) * _LPS_TO_RAS
        pixel_mm = np.array(spacing, float).reshape(2)[::-1]
    except (TypeError, ValueError):
        return None
    is_valid = (
        all((np.abs(numbers) < 1e6).all() for numbers in (corner_mm, axes, pixel_mm))
        and pixel_mm.min() > 1e-6
        and np.allclose(axes @ axes.T, np.eye(2), atol=0.02)
    )
    if not is_valid:
        return None
    return Plane(corner_mm, axes / np.linalg.norm(axes, axis=1, keepdims=True), pixel_mm)


def _text(dataset: Any, keyword: str) -> str:
    try:
        value = dataset.get(keyword)
    except (ValueError, OverflowError):
        return ""
    return "" if value is None else "".join(filter(str.isprintable, str(value))).strip()


def _valid_date(text: str) -> str:
    """Empty where invalid, since a receiver may reject an export that repeats it."""
    try:
        return date.fromisoformat(text.replace(".", "")).isoformat().replace("-", "")
    except ValueError:
        return ""
