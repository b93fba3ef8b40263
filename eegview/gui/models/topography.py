"""Values at electrodes, ready to be drawn as a scalp map."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from eegview.anatomy.scalp_map import ScalpMap, prepare_scalp_map
from eegview.core.arrays import Floats, Point, as_point
from eegview.gui.models.document import Document
from eegview.signals.recording import Site

_FEWEST_ELECTRODES = 4


@dataclass(frozen=True, eq=False)
class Topography:
    scalp_map: ScalpMap
    values: Floats
    caption: str
    unit: str = "µV"

    @property
    def limit(self) -> float:
        return float(np.abs(self.values).max())


def topography_of(
    document: Document, sites: Sequence[Site], values: Floats, caption: str
) -> Topography | None:
    known = document.electrodes_mni_mm
    rows = [row for row, site in enumerate(sites) if site.key in known]
    if len(rows) < _FEWEST_ELECTRODES:
        return None
    scalp_map = _scalp_map(tuple(as_point(known[sites[row].key]) for row in rows))
    unit = sites[rows[0]].unit
    return Topography(scalp_map, values[rows] - values[rows].mean() * (unit == "µV"), caption, unit)


@lru_cache(maxsize=4)
def _scalp_map(positions_mni_mm: tuple[Point, ...]) -> ScalpMap:
    return prepare_scalp_map(np.array(positions_mni_mm))
