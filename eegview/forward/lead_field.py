"""What a forward model is given, and what it returns."""

from dataclasses import astuple, dataclass

import numpy as np

from eegview.anatomy.sources import SourceSpace
from eegview.core.arrays import Floats
from eegview.core.errors import InputError

MICROVOLTS_PER_NAM = 1e3
"""Turns a potential computed from millimetres, S/m and unit moments into µV per nA·m."""


@dataclass(frozen=True)
class Conductivities:
    """In S/m."""

    brain: float = 0.33
    skull: float = 0.0165
    scalp: float = 0.33

    def __post_init__(self) -> None:
        if not all(0 < value < np.inf for value in astuple(self)):
            raise InputError(f"Conductivities must be positive; got {astuple(self)} S/m.")


@dataclass(frozen=True, eq=False)
class LeadField:
    gain: Floats
    """Sensors by sources by x, y, z, in µV per nA·m, with an arbitrary common reference."""
    sources: SourceSpace
