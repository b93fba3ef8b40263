"""A pass over a MATLAB file before SciPy reads it.

SciPy allocates whatever a length claims, and an unknown type of element crashes the process.
"""

import math
import struct
import zlib
from collections.abc import Collection
from pathlib import Path
from typing import Any, BinaryIO

from eegview.io.limits import check_header_size, check_loaded_size

_MATRIX, _COMPRESSED = 14, 15
_VALUE_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_COMPLEX = 1 << 11
_VERSION_4_WIDTHS = (8, 4, 4, 2, 2, 1)
_BLOCK_BYTES = 1 << 16
_OVERRUN = "a variable is longer than the file"


def check_matlab_file(path: Path, names: Collection[str] | None = None) -> None:
    """`names` are the variables that will be loaded, by default all. Damage is a ValueError."""
    with path.open("rb") as file:
        header, size = file.read(128), path.stat().st_size
        order = {b"IM": "<", b"MI": ">"}.get(header[126:])
        if 0 in header[:4]:
            _check_version_4(path, file, size)
        elif order is None:
            raise ValueError("it does not start with a MATLAB header")
        elif struct.unpack(f"{order}H", header[124:126])[0] >> 8 == 2:
            _check_hdf5(path, names)
        else:
            _Version5(path, file, order).check(size, names)


def _check_version_4(path: Path, file: BinaryIO, size: int) -> None:
    check_loaded_size(path, size)
    file.seek(0)
    while header := file.read(20):
        order = "<" if int.from_bytes(header[:4], "little") < 5000 else ">"
        kind, rows, columns, is_complex, name_bytes = struct.unpack(f"{order}5I", header)
        values = rows * columns * (2 if is_complex else 1)
        if file.seek(name_bytes + values * _VERSION_4_WIDTHS[kind // 10 % 10], 1) > size:
            raise ValueError(_OVERRUN)


def _check_hdf5(path: Path, names: Collection[str] | None) -> None:
    import h5py

    sizes = []

    def note(name: str, entry: Any) -> None:
        if isinstance(entry, h5py.Dataset) and (names is None or name.split("/")[0] in names):
            sizes.append(entry.nbytes)

    with h5py.File(path) as file:
        file.visititems(note)
    check_loaded_size(path, sum(sizes))


class _Version5:
    """Takes the same steps as SciPy, and keeps none of the values."""

    def __init__(self, path: Path, file: BinaryIO, order: str) -> None:
        self._path, self._file, self._order = path, file, order
        self._inflater: Any = None
        self._ahead = bytearray()
        self._loaded_bytes = 0

    def check(self, size: int, names: Collection[str] | None) -> None:
        while (start := self._file.tell()) < size:
            kind, length = struct.unpack(f"{self._order}2I", self._file.read(8))
            self._inflater = zlib.decompressobj() if kind == _COMPRESSED else None
            self._ahead.clear()
            self._file.seek(start + 8 * (kind == _COMPRESSED))
            self._matrix(names)
            self._file.seek(start + 8 + length)

    def _matrix(self, names: Collection[str] | None = None) -> None:
        kind, length = self._integers(self._read(8))
        if kind != _MATRIX:
            raise ValueError("a variable is damaged")
        if length == 0:
            return
        flags = self._integers(self._read(16))[2]
        category = flags & 0xFF
        is_opaque = category == _OPAQUE
        shape = (1,) if is_opaque else self._integers(self._element())
        if not shape:
            raise ValueError("a variable has no dimensions")
        name = "" if is_opaque else self._element().decode("latin-1")
        if names is None or name in names:
            self._contents(category, math.prod(shape), bool(flags & _COMPLEX))

    def _contents(self, category: int, count: int, is_complex: bool) -> None:
        if category in (_STRUCT, _OBJECT):
            if category == _OBJECT:
                self._element()
            (width,) = self._integers(self._element())
            fields = len(self._element()) // max(width, 1)
            # Even without fields, each entry takes a pointer.
            check_header_size(self._path, 0 if fields else 8 * count, "empty structure")
            children = count * fields
        elif category in (_CELL, _FUNCTION, _OPAQUE):
            for _ in range(3 * (category == _OPAQUE)):
                self._element()
            children = count if category == _CELL else 1
        elif category == _CHAR:
            # Text without content is filled with spaces.
            check_header_size(self._path, count, "text")
            self._element(keep=False)
            children = 0
        else:
            for _ in range((3 if category == _SPARSE else 1) + is_complex):
                self._element(keep=False)
            children = 0
        for _ in range(children):
            self._matrix()

    def _element(self, keep: bool = True) -> bytes:
        tag = self._read(8)
        kind, length = self._integers(tag)
        if kind & 0xFFFF not in _VALUE_TYPES:
            raise ValueError("a variable has an unknown type")
        if short_length := kind >> 16:
            return tag[4 : 4 + short_length]
        self._loaded_bytes += length
        check_loaded_size(self._path, self._loaded_bytes)
        if keep:
            check_header_size(self._path, length)
            content = self._read(length)
        else:
            content = b""
            for done in range(0, length, _BLOCK_BYTES):
                self._read(min(_BLOCK_BYTES, length - done))
        self._read(-length % 8, may_end=True)
        return content

    def _integers(self, stored: bytes) -> tuple[int, ...]:
        return struct.unpack(f"{self._order}{len(stored) // 4}I", stored)

    def _read(self, count: int, may_end: bool = False) -> bytes:
        while len(self._ahead) < count and (block := self._next_block()):
            self._ahead += block
        if len(self._ahead) < count and not may_end:
            raise ValueError(_OVERRUN)
        taken = bytes(self._ahead[:count])
        del self._ahead[:count]
        return taken

    def _next_block(self) -> bytes:
        if self._inflater is None:
            return self._file.read(_BLOCK_BYTES)
        while not self._inflater.eof:
            stored = self._inflater.unconsumed_tail or self._file.read(_BLOCK_BYTES)
            if (block := self._inflater.decompress(stored, _BLOCK_BYTES)) or not stored:
                return block
        return b""
