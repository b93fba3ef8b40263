"""Everything that is known about one head."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from eegview.anatomy.atlas import Atlas
from eegview.anatomy.shells import Shells
from eegview.anatomy.sources import SourceSpace
from eegview.anatomy.surface import Surface
from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Floats

Hemisphere = Literal["left", "right"]


@dataclass(frozen=True, eq=False)
class Head:
    is_template: bool
    t1: Volume
    shells: Shells
    cortex: Surface
    """Both hemispheres, the left one first."""
    sulcal_depth: Floats
    """For each vertex of the cortex; positive in a sulcus."""
    grid: SourceSpace
    electrodes_mm: Mapping[str, Floats]
    """Standard positions on this scalp, by their 10-05 names."""
    atlas: Atlas
    mni_affine: Floats

    def to_mni(self, points_mm: Floats) -> Floats:
        return transform(self.mni_affine, points_mm)

    def hemisphere_at(self, point_mm: Floats) -> Hemisphere:
        return "left" if self.to_mni(point_mm)[0] < 0 else "right"
