"""Standard electrode positions."""

from functools import cache

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.resources import package_file

OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}


@cache
def standard_positions_mm() -> dict[str, Floats]:
    """The 10-05 system with earlobes and mastoids, in fsaverage's frame, as MNE-Python ships it."""
    path = package_file("mne", "channels/data/montages/colin27_1005.elc")
    numbers, names = path.read_text(encoding="ascii").split("\nPositions\n")[1].split("Labels\n")
    positions_mm = np.array(numbers.split(), float).reshape(-1, 3)
    return {
        name: position
        for name, position in zip(names.split(), positions_mm, strict=True)
        if name not in {"LPA", "RPA", *OLD_NAMES}
    }
