"""A pass over the tags of a FIF file, whose lengths and links MNE-Python follows blindly."""

import gzip
import math
import struct
from collections.abc import Iterator
from io import BufferedIOBase
from pathlib import Path

from eegview.io.limits import (
    BEST_GZIP_RATIO,
    MOST_CHANNELS,
    check_channel_count,
    check_header_size,
    check_loaded_size,
)

_TAG = struct.Struct(">iIii")
"""Kind, type, length, and the place of the next tag; in the directory, that of the tag itself."""
_FILE_ID, _DIRECTORY, _CHANNEL_COUNT = 100, 102, 200
_FIRST_SAMPLE, _LAST_SAMPLE, _SAMPLE_COUNT, _BUFFER, _AVERAGE = 208, 209, 228, 300, 302
_DIRECTORY_POINTER_AT = 52
_DENSE_MATRIX = 0x4000
_FOLLOWS = 0


def check_fif_file(path: Path) -> None:
    """Damage is a ValueError."""
    is_gzipped = path.suffix == ".gz"
    room = path.stat().st_size * (BEST_GZIP_RATIO if is_gzipped else 1)
    header_bytes = average_bytes = first_sample = longest = 0
    with gzip.open(path) if is_gzipped else path.open("rb") as file:
        if _integer(file) != _FILE_ID:
            raise ValueError("it does not start with a FIF header")
        for kind, content_type, length in _tags(path, file):
            if not 0 <= length <= room:
                raise ValueError("one of its parts is longer than the file")
            if kind == _AVERAGE:
                average_bytes += length
                check_loaded_size(path, average_bytes)
            elif kind != _BUFFER:
                header_bytes += length
                check_header_size(path, header_bytes)
            if content_type >> 16 == _DENSE_MATRIX:
                _check_matrix(file, length)
            elif kind == _CHANNEL_COUNT and (count := _integer(file)) > MOST_CHANNELS:
                check_channel_count(path, count)
            elif kind == _FIRST_SAMPLE:
                first_sample = _integer(file)
            elif kind in (_LAST_SAMPLE, _SAMPLE_COUNT):
                longest = max(longest, _integer(file) - first_sample * (kind == _LAST_SAMPLE))
    if 0 < average_bytes < longest:
        raise ValueError("an average has fewer samples than its header gives")


def _check_matrix(file: BufferedIOBase, length: int) -> None:
    """It ends in up to three dimensions, and their number."""
    file.seek(max(length - 16, 0), 1)
    *sizes, rank = (_integer(file) for _ in range(max(min(length, 16) // 4, 1)))
    if not 0 < rank <= len(sizes) or not 0 <= math.prod(sizes[-rank:]) <= length:
        raise ValueError("a matrix is smaller than its dimensions")


def _tags(path: Path, file: BufferedIOBase) -> Iterator[tuple[int, ...]]:
    """Each tag's kind, type and length, with the file at its content."""
    file.seek(_DIRECTORY_POINTER_AT)
    if (place := _integer(file)) > 0 and (directory := _tag_at(file, place)):
        if directory[0] != _DIRECTORY or directory[2] < 0:
            raise ValueError("its directory is damaged")
        check_header_size(path, directory[2], "directory")
        for *_, place in _TAG.iter_unpack(file.read(directory[2])):
            if place >= 0 and (tag := _tag_at(file, place)):
                yield tag[:3]
        return
    place, seen = 0, set()
    while place >= 0 and (tag := _tag_at(file, place)):
        if place in seen:
            raise ValueError("its parts are linked in a circle")
        seen.add(place)
        check_header_size(path, len(seen) * _TAG.size, "directory")
        yield tag[:3]
        length, following = tag[2:]
        place = place + _TAG.size + length if following == _FOLLOWS else following


def _tag_at(file: BufferedIOBase, place: int) -> tuple[int, ...] | None:
    file.seek(place)
    stored = file.read(_TAG.size)
    return _TAG.unpack(stored) if len(stored) == _TAG.size else None


def _integer(file: BufferedIOBase) -> int:
    return int.from_bytes(file.read(4), signed=True)
