"""Finding DICOM files by their content, since their names say nothing."""

import os
import struct
from collections.abc import Iterator
from pathlib import Path

from eegview.core.errors import InputError
from eegview.io.images.limits import MOST_FILES

_START_BYTES = 1024
_DEEPEST_BELOW_INDEX = 8


def is_dicom_file(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.read(_START_BYTES)
    except OSError:
        return False
    return start[128:132] == b"DICM" or _starts_with_elements(start)


def is_index(path: Path) -> bool:
    return path.name.upper() == "DICOMDIR"


def files_below(folder: Path) -> Iterator[Path]:
    count = 0
    for parent, folders, names in os.walk(folder):
        folders.sort()
        count += len(names) + 1
        if count > MOST_FILES:
            raise InputError(
                f"{folder} holds over {MOST_FILES:,} files, which is the limit. "
                "Choose the folder of one examination."
            )
        yield from (Path(parent, name) for name in sorted(names))


def files_around(file: Path) -> list[Path]:
    """Where the rest of a file's series may be: its folder, or all of an indexed disc."""
    file = file.absolute()
    for folder in file.parents[:_DEEPEST_BELOW_INDEX]:
        if any((folder / name).is_file() for name in ("DICOMDIR", "dicomdir")):
            return list(files_below(folder))
    return sorted(file.parent.iterdir())


def _starts_with_elements(start: bytes) -> bool:
    """Without a preamble, the sign is three short elements in rising order from group 2 or 8."""
    offset, previous = 0, (0, 0)
    for _ in range(3):
        if offset + 12 > len(start):
            return False
        group, element, kind, length = struct.unpack_from("<HH2sH", start, offset)
        if group not in (2, 8) or (group, element) <= previous:
            return False
        if kind == b"OB":
            length = 4 + struct.unpack_from("<I", start, offset + 8)[0]
        elif not (kind.isalpha() and kind.isupper()):
            (length,) = struct.unpack_from("<I", start, offset + 4)
        offset, previous = offset + 8 + length, (group, element)
    return True
