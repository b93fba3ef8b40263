"""Parsing one DICOM file within limits, however badly it follows the standard."""

import io
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pydicom
from pydicom.uid import ExplicitVRLittleEndian, ImplicitVRLittleEndian

from eegview.core.errors import InputError
from eegview.io.limits import MOST_HEADER_BYTES


class _BoundedFile(io.BufferedReader):
    """Refuses a length field that would make the parser allocate beyond the allowance."""

    def __init__(self, path: Path, allowance: int) -> None:
        super().__init__(io.FileIO(str(path)))
        self._allowance = allowance

    def read(self, size: int | None = -1, /) -> bytes:
        if size is not None and size >= 0:
            self._spend(size)
            return super().read(size)
        # Only a deflated file is read to its end, and it counts as inflated.
        deflated = super().read(self._allowance)
        inflated = zlib.decompressobj(-zlib.MAX_WBITS).decompress(deflated, self._allowance + 1)
        self._spend(len(inflated))
        return deflated

    def _spend(self, size: int) -> None:
        self._allowance -= size
        if self._allowance < 0:
            raise InputError(
                f"{self.name}: its header is over the limit of {MOST_HEADER_BYTES >> 20} MiB. "
                "Export it again."
            )


@contextmanager
def parsed(path: Path, pixel_bytes: int = 0) -> Iterator[Any]:
    """The data set, with its pixels if bytes are allowed for them.

    Values are converted on first use, so faults within the block count as the file's too.
    """
    try:
        with warnings.catch_warnings(), _BoundedFile(path, MOST_HEADER_BYTES + pixel_bytes) as file:
            warnings.filterwarnings("ignore", module="pydicom")
            dataset = pydicom.dcmread(file, force=True, stop_before_pixels=not pixel_bytes)
            if "TransferSyntaxUID" not in dataset.file_meta:
                is_implicit = dataset.original_encoding[0]
                dataset.file_meta.TransferSyntaxUID = (
                    ImplicitVRLittleEndian if is_implicit else ExplicitVRLittleEndian
                )
            yield dataset
    except (InputError, MemoryError):
        raise
    except Exception as error:  # pydicom and GDCM raise a dozen types on damaged files.
        raise InputError(
            f"{path} is damaged or truncated, and cannot be read as DICOM. Copy or export it again."
        ) from error
