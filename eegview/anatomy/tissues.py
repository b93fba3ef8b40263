"""A head divided into tissues."""

from dataclasses import dataclass
from enum import IntEnum

from eegview.anatomy.mni import MniMapping
from eegview.anatomy.volume import Volume


class Tissue(IntEnum):
    """Outside the head is 0. Grey and white include the cerebellum and the brainstem."""

    SCALP = 1
    SKULL = 2
    CSF = 3
    GREY = 4
    WHITE = 5
    AIR = 6
    EYES = 7


@dataclass(frozen=True, eq=False)
class Segmentation:
    """The volumes share one grid of about 1 mm, in the scanner RAS of the T1."""

    t1: Volume
    """With its bias corrected."""
    tissues: Volume
    whiteness: Volume
    """From 0 to 1; the white surface is where it crosses one half."""
    mni: MniMapping
    warnings: tuple[str, ...] = ()
