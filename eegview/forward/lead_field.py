"""What a forward model is given, and what it returns."""

from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np

from eegview.anatomy.sources import SourceSpace
from eegview.core.arrays import Floats
from eegview.core.errors import InputError

MICROVOLTS_PER_NAM = 1e3
"""Turns a potential computed from millimetres, S/m and unit moments into µV per nA·m."""


@dataclass(frozen=True)
class Conductivities:
    """In S/m. Models of three shells use `brain`; the FEM has CSF, grey and white in its place."""

    brain: float = 0.33
    skull: float = 0.0165
    scalp: float = 0.33
    csf: float = 1.79
    grey: float = 0.25
    white: float = 0.35
    eyes: float = 1.55

    def __post_init__(self) -> None:
        for tissue, value in asdict(self).items():
            if not 0 < value < np.inf:
                raise InputError(f"Conductivities must be positive, and {tissue} is {value:g} S/m.")

    @property
    def three_shells(self) -> tuple[float, float, float]:
        return self.brain, self.skull, self.scalp


PRESETS = {
    "default": Conductivities(),
    "zwolinski": Conductivities(skull=0.004125),
    "fernandez-corazza": Conductivities(skull=0.01),
}
"""Ding's and Zhu's values are the default."""


@dataclass(frozen=True, eq=False)
class LeadField:
    gain: Floats
    """Sensors by sources by x, y, z, in µV per nA·m, with an arbitrary common reference."""
    sources: SourceSpace
    warnings: tuple[str, ...] = ()

    @cached_property
    def along_normals(self) -> Floats:
        """One orientation for each source on the cortex; all three on a grid."""
        if (normals := self.sources.normals) is None:
            return self.gain
        return np.einsum("msx,sx->ms", self.gain, normals.astype(self.gain.dtype))[:, :, None]
