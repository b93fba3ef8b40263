"""What NIfTI and MGZ share: a header, then raw voxels, perhaps gzipped."""

import gzip
import math
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from io import BufferedIOBase
from pathlib import Path

import numpy as np

from eegview.anatomy.volume import Volume
from eegview.core.arrays import Array, Floats
from eegview.core.errors import InputError, count_of
from eegview.core.progress import Progress
from eegview.io.images.image import Image, Series
from eegview.io.images.limits import check_shape, spans_space, voxel_size_warnings
from eegview.io.limits import BEST_GZIP_RATIO, check_header_size

_BLOCK_BYTES = 1 << 22


@dataclass(frozen=True)
class Storage:
    dimensions: Sequence[int]
    dtype: np.dtype
    offset: int
    slope: float = 1.0
    intercept: float = 0.0

    @property
    def shape(self) -> tuple[int, ...]:
        return (*self.dimensions, 1, 1)[:3]

    @property
    def volume_count(self) -> int:
        return math.prod(self.dimensions[3:])

    @property
    def volume_bytes(self) -> int:
        return math.prod(self.shape) * self.dtype.itemsize


def damaged(path: Path, cause: object) -> InputError:
    return InputError(f"{path} is damaged: {cause}. Copy or export it again.")


def read_start(path: Path, size: int) -> bytes:
    with _opened(path) as file:
        return file.read(size)


def stored_series(path: Path, storage: Storage, affine: Floats, notes: Sequence[str]) -> Series:
    check_shape(path, storage.shape)
    check_header_size(path, storage.offset)
    if not spans_space(affine):
        raise damaged(path, "the orientation or voxel size in its header is invalid")
    room = path.stat().st_size * (BEST_GZIP_RATIO if _is_gzipped(path) else 1)
    if storage.offset + storage.volume_bytes > room:
        raise damaged(path, "it is truncated, holding fewer voxels than its header gives")
    warnings = [*notes, *voxel_size_warnings(affine)]
    if storage.volume_count > 1:
        warnings.append(f"The file holds {storage.volume_count} volumes. Only the first is read.")
    description = path.name.removesuffix(".gz").rpartition(".")[0]

    def read(progress: Progress) -> Image:
        data = _read_voxels(path, storage, progress)
        return Image(Volume(data, affine), description, "", (*warnings, *_zero_non_finite(data)))

    return Series(description, "", storage.shape, affine, tuple(warnings), read)


def _is_gzipped(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"\x1f\x8b"


@contextmanager
def _opened(path: Path) -> Iterator[BufferedIOBase]:
    try:
        with gzip.open(path) if _is_gzipped(path) else path.open("rb") as file:
            yield file
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise damaged(path, "its compressed data are truncated or corrupt") from error


def _read_voxels(path: Path, storage: Storage, progress: Progress) -> Array:
    raw = np.empty(storage.volume_bytes, np.uint8)
    with _opened(path) as file:
        file.seek(storage.offset)
        for start in range(0, raw.size, _BLOCK_BYTES):
            progress.report(start / raw.size, "Reading the image")
            block = raw[start : start + _BLOCK_BYTES]
            if file.readinto(block.data) < block.size:
                raise damaged(path, "it is truncated, holding fewer voxels than its header gives")
        # Gzip verifies its checksum only on reaching the end.
        file.read(_BLOCK_BYTES)
    data = raw.view(storage.dtype).reshape(storage.shape, order="F")
    with np.errstate(over="ignore", invalid="ignore"):
        if (storage.slope, storage.intercept) != (1, 0):
            return data.astype(np.float32) * storage.slope + storage.intercept
        native = np.float32 if data.dtype.kind == "f" else data.dtype.newbyteorder("=")
        return data.astype(native, copy=False)


def _zero_non_finite(data: Array) -> list[str]:
    if data.dtype.kind != "f" or not (invalid := ~np.isfinite(data)).any():
        return []
    data[invalid] = 0
    return [f"Zero replaces NaN or infinity in {count_of(int(invalid.sum()), 'voxel')}."]
