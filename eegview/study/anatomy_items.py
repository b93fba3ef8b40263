"""The items of a study that describe the head. Like those of `items.py`, they are its format.

A `frame` is the id of the T1 in whose scanner RAS an item lies, or `TEMPLATE`.
"""

import math
import time
import uuid
import zlib
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from eegview.anatomy.electrodes import ElectrodeSet
from eegview.anatomy.masks import cropped
from eegview.anatomy.volume import Volume
from eegview.core.arrays import Floats, Point
from eegview.core.errors import InputError

TEMPLATE = "template"
VoiKind = Literal["resection", "lesion", "eloquent", "other"]
Affine = tuple[float, ...]
"""Sixteen numbers, row by row."""


def new_id() -> str:
    return uuid.uuid4().hex


def as_affine(matrix: Floats) -> Affine:
    return tuple(matrix.ravel().tolist())


@dataclass(frozen=True)
class Scan:
    """An image, copied into the study. The T1 is its own frame."""

    name: str
    modality: str
    frame: str
    to_frame: Affine
    warnings: tuple[str, ...] = ()
    dicom: dict[str, str] = field(default_factory=dict)
    created: float = field(default_factory=time.time)
    id: str = field(default_factory=new_id)


@dataclass(frozen=True)
class HeadModel:
    frame: str
    is_approved: bool = False
    origin: str = ""
    """A digest of the file that the command line made it from, so as not to make it twice."""
    warnings: tuple[str, ...] = ()
    created: float = field(default_factory=time.time)
    id: str = field(default_factory=new_id)


@dataclass(frozen=True)
class Electrodes:
    positions: ElectrodeSet
    id: str = "electrodes"


@dataclass(frozen=True)
class Fiducials:
    """Those that the user has moved."""

    points_mm: dict[str, Point]
    id: str
    """`fiducials-` and the head's id."""


@dataclass(frozen=True)
class PackedMask:
    shape: tuple[int, ...]
    affine: Affine
    bits: bytes
    """In C order, eight voxels a byte, deflated."""

    @staticmethod
    def of(mask: Volume) -> "PackedMask":
        mask = cropped(mask)
        bits = zlib.compress(np.packbits(mask.data).tobytes())
        return PackedMask(mask.data.shape, as_affine(mask.affine), bits)

    def unpacked(self) -> Volume:
        count = math.prod(self.shape)
        try:
            stored = zlib.decompressobj().decompress(self.bits, count // 8 + 1)
            data = np.unpackbits(np.frombuffer(stored, np.uint8))[:count].reshape(self.shape)
            return Volume(data.view(bool), np.reshape(self.affine, (4, 4)))
        except (zlib.error, ValueError, OverflowError) as error:
            raise InputError("A VOI is damaged. Restore the study from a backup.") from error


@dataclass(frozen=True)
class Voi:
    name: str
    kind: VoiKind
    frame: str
    mask: PackedMask
    created: float = field(default_factory=time.time)
    id: str = field(default_factory=new_id)


@dataclass(frozen=True)
class Contact:
    name: str
    frame: str
    position_mm: Point
    id: str = field(default_factory=new_id)


@dataclass(frozen=True)
class Ecog:
    caption: str
    times_s: tuple[float, ...]
    """From the chosen moment; a table of values has that moment alone."""
    potentials_uv: dict[str, tuple[float, ...]]
    id: str = "ecog"
