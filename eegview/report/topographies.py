"""Values at sensors, ready to be drawn as a scalp map."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from eegview.anatomy.scalp_map import ScalpMap, prepare_scalp_map
from eegview.core.arrays import Floats, Point, as_point
from eegview.signals.average import shown_rows
from eegview.signals.recording import Site
from eegview.study.source_map import SourceMap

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
    known_mni_mm: Mapping[str, Floats], sites: Sequence[Site], values: Floats, caption: str
) -> Topography | None:
    rows = [row for row in shown_rows([s.unit for s in sites]) if sites[row].key in known_mni_mm]
    if len(rows) < _FEWEST_ELECTRODES:
        return None
    scalp_map = _scalp_map(tuple(as_point(known_mni_mm[sites[row].key]) for row in rows))
    unit = sites[rows[0]].unit
    return Topography(scalp_map, values[rows] - values[rows].mean() * (unit == "µV"), caption, unit)


def measured_beside_explained(source_map: SourceMap, time_s: float) -> list[Topography | None]:
    known = {s.key: mm for s, mm in zip(source_map.sites, source_map.sensors_mni_mm, strict=True)}
    column = source_map.estimate.index_at(time_s)
    fields = {"Measured": source_map.measured, "Explained": source_map.explained}
    return [
        topography_of(known, source_map.sites, field[:, column], name)
        for name, field in fields.items()
    ]


@lru_cache(maxsize=8)
def _scalp_map(positions_mni_mm: tuple[Point, ...]) -> ScalpMap:
    return prepare_scalp_map(np.array(positions_mni_mm))
