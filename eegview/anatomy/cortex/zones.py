"""The coarse parts of a brain, which tissue classes do not tell apart, from FreeSurfer's codes."""

from enum import IntEnum

import numpy as np

from eegview.anatomy.volume import Volume
from eegview.core.arrays import Floats, Ints


class Zone(IntEnum):
    OUTSIDE = 0
    CORTEX = 1
    HIPPOCAMPUS = 2
    """With the amygdala."""
    WHITE = 3
    NUCLEI = 4
    VENTRICLE = 5
    HINDBRAIN = 6


_CODES = {
    Zone.CORTEX: (3, 42, *range(1000, 1036), *range(2000, 2036)),
    Zone.HIPPOCAMPUS: (17, 18, 53, 54),
    Zone.WHITE: (2, 41, 77, 78, 79, *range(251, 256)),
    Zone.NUCLEI: (9, 10, 11, 12, 13, 26, 28, 30, 48, 49, 50, 51, 52, 58, 60, 62),
    Zone.VENTRICLE: (4, 5, 31, 43, 44, 63),
    Zone.HINDBRAIN: (7, 8, 15, 16, 46, 47),
}


def zones_at(codes: Volume, points_mni_mm: Floats) -> Ints:
    table = np.zeros(int(codes.data.max()) + 3000, np.uint8)
    for zone, members in _CODES.items():
        table[list(members)] = zone
    return table[codes.sample(points_mni_mm, order=0)]
