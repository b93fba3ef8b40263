"""What the electrodes' places say about a field."""

from dataclasses import dataclass

import numpy as np

from eegview.core.arrays import Floats, Mask
from eegview.signals.potentials import Potentials

_FEWEST_FOR_A_FIELD = 6


@dataclass(frozen=True, eq=False)
class Scalp:
    near_eyes: Mask
    islands: tuple[Mask, ...]

    @staticmethod
    def of(potentials: Potentials) -> "Scalp":
        near_eyes = [site.key.upper().startswith(("FP", "AF")) for site in potentials.sites]
        return Scalp(np.array(near_eyes, bool), tuple(potentials.unmeasured > 0))

    @property
    def shows_fields(self) -> bool:
        """Among very few electrodes, a true spike may reach only one."""
        return len(self.near_eyes) >= _FEWEST_FOR_A_FIELD

    def against_median(self, field: Floats) -> Floats:
        """Unlike the mean, the median does not spread one electrode's signal to the rest."""
        centred = field.copy()
        for island in self.islands:
            centred[island] -= np.median(field[island])
        return centred
