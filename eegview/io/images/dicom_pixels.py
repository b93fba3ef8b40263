"""Decoding DICOM pixels into the units of the modality."""

import locale
import math
import struct
import sys
import tempfile
from collections.abc import Generator, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pydicom
from pydicom import encaps, pixels, uid

from eegview.core.arrays import Array, Floats
from eegview.core.errors import InputError
from eegview.io.images.dicom_file import parsed
from eegview.io.images.dicom_frames import Frame

AIR_HU = -1024.0
_JPEG_SYNTAXES = (
    *(uid.JPEGBaseline8Bit, uid.JPEGExtended12Bit, uid.JPEGLossless, uid.JPEGLosslessSV1),
    *(uid.JPEGLSLossless, uid.JPEGLSNearLossless, uid.JPEG2000Lossless, uid.JPEG2000),
)
_PIXEL_LAYOUT = ("Rows", "Columns", "BitsAllocated", "BitsStored", "HighBit", "PixelRepresentation")
_START_OF_FRAME = (0xC0, 0xC1, 0xC2, 0xC3, 0xF7)
_MOST_BYTES_PER_PIXEL = 8


def decode(frames: Sequence[Frame]) -> Generator[tuple[Frame, Floats], None, None]:
    """Rows by columns for frames of one file, in the file's order."""
    header = frames[0].header
    wanted = {frame.index: frame for frame in frames}
    with parsed(header.path, math.prod(header.shape) * _MOST_BYTES_PER_PIXEL) as dataset:
        stored = _stored_values(header.path, dataset, sorted(wanted))
        for index, values in zip(sorted(wanted), stored, strict=True):
            frame = wanted[index]
            values = values.reshape(header.shape[1::-1])
            scaled = np.nan_to_num(values * frame.slope + frame.intercept, posinf=0, neginf=0)
            if padding := _padding_range(dataset, values.dtype):
                blank = AIR_HU if header.identity["Modality"] == "CT" else 0
                scaled[(values >= padding[0]) & (values <= padding[1])] = blank
            yield frame, scaled


def _padding_range(dataset: Any, dtype: np.dtype) -> list[int]:
    ends = dataset.get("PixelPaddingValue"), dataset.get("PixelPaddingRangeLimit")
    # Scanners often store a negative value under an unsigned type, or the reverse.
    stated = np.array([end for end in ends if isinstance(end, int)], np.int64).astype(dtype)
    return [stated.min(), stated.max()] if stated.size else []


def _stored_values(path: Path, dataset: Any, indices: list[int]) -> Iterator[Array]:
    syntax = dataset.file_meta.TransferSyntaxUID
    if syntax in (*uid.UncompressedTransferSyntaxes, uid.RLELossless):
        yield from pixels.iter_pixels(dataset, indices=indices, raw=True)
        return
    if syntax not in _JPEG_SYNTAXES:
        raise InputError(
            f"{path} is compressed as {syntax.name}, which is not supported. "
            "Export it uncompressed."
        )
    count = int(dataset.get("NumberOfFrames") or 1)
    wanted = set(indices)
    for index, stream in enumerate(
        encaps.generate_frames(dataset.PixelData, number_of_frames=count)
    ):
        if index in wanted:
            yield _decompress(dataset, stream)


def _decompress(dataset: Any, stream: bytes) -> Array:
    """GDCM gets the bare pixels, or it would rescale and invert them by rules of its own."""
    import SimpleITK

    # GDCM trusts the stream's size over the header's, and fills a truncated one with grey.
    if _stream_size(stream) != (dataset.Rows, dataset.Columns):
        raise ValueError("the compressed size differs from the header's")
    if b"\xff\xd9" not in stream.rstrip(b"\0")[-16:]:
        raise ValueError("the compressed pixels stop short")
    if dataset.BitsAllocated not in (8, 16) or not 0 < dataset.BitsStored <= dataset.BitsAllocated:
        raise ValueError("the bit depth is invalid")
    bare = pydicom.Dataset()
    bare.file_meta = pydicom.FileMetaDataset()
    bare.file_meta.TransferSyntaxUID = dataset.file_meta.TransferSyntaxUID
    bare.SOPClassUID, bare.SOPInstanceUID = uid.SecondaryCaptureImageStorage, uid.generate_uid()
    bare.SamplesPerPixel, bare.PhotometricInterpretation = 1, "MONOCHROME2"
    for keyword in _PIXEL_LAYOUT:
        setattr(bare, keyword, dataset[keyword].value)
    bare.add_new("PixelData", "OB", encaps.encapsulate([stream]))
    with tempfile.TemporaryDirectory(prefix="eegview-", ignore_cleanup_errors=True) as folder:
        if sys.platform == "win32" and not folder.isascii():
            # The folder has the user's name, which ITK hands to the C library as UTF-8.
            locale.setlocale(locale.LC_CTYPE, ".UTF-8")
        file = Path(folder, "frame.dcm")
        bare.save_as(file, enforce_file_format=True)
        return SimpleITK.GetArrayFromImage(SimpleITK.ReadImage(str(file), imageIO="GDCMImageIO"))


def _stream_size(stream: bytes) -> tuple[int, int]:
    """Rows and columns according to a JPEG, JPEG-LS or JPEG 2000 stream."""
    if not stream.startswith(b"\xff\xd8"):
        size_marker = stream.index(b"\xff\x4f\xff\x51")
        right, bottom, left, top = struct.unpack_from(">4I", stream, size_marker + 8)
        return bottom - top, right - left
    offset = 2
    while (marker := stream[offset + 1]) not in _START_OF_FRAME:
        is_filler = marker == 0xFF
        offset += 1 if is_filler else 2 + struct.unpack_from(">H", stream, offset + 2)[0]
    bits, rows, columns = struct.unpack_from(">BHH", stream, offset + 4)
    if bits > 16:
        raise ValueError("the stream's bit depth is invalid")  # GDCM would crash the process
    return rows, columns
