"""What an image file holds, before and after its voxels are read."""

from collections.abc import Callable
from dataclasses import dataclass, field

from eegview.anatomy.volume import Volume
from eegview.core.arrays import Floats
from eegview.core.progress import Progress


@dataclass(frozen=True, eq=False)
class Image:
    volume: Volume
    description: str
    modality: str
    """As DICOM names it, such as MR or CT. Empty where the file does not say."""
    warnings: tuple[str, ...] = ()
    dicom: dict[str, str] = field(default_factory=dict)
    """By keyword, the tags that place an export in the same study and frame of reference."""


@dataclass(frozen=True, eq=False)
class Series:
    description: str
    modality: str
    shape: tuple[int, ...]
    affine: Floats
    warnings: tuple[str, ...]
    read: Callable[[Progress], Image] = field(repr=False)
