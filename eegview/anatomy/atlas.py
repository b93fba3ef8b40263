"""Names for places in the cerebrum."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import spatial

from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Array, Floats


@dataclass(frozen=True)
class Region:
    name: str
    lobe: str

    @property
    def title(self) -> str:
        return self.name if self.lobe in self.name else f"{self.name} ({self.lobe} lobe)"


@dataclass(frozen=True, eq=False)
class Atlas:
    """Grey-matter labels in MNI space. Codes missing from `regions` are not named."""

    labels: Volume
    regions: Mapping[int, Region]

    def regions_at(self, points_mni_mm: Floats) -> list[Region]:
        """The nearest region to each point."""
        tree, codes = self._named_voxels
        return [self.regions[code] for code in codes[tree.query(points_mni_mm)[1]].tolist()]

    def distance_mm(self, points_mni_mm: Floats, reach_mm: float) -> Floats:
        """To the nearest named voxel; infinite beyond reach."""
        return self._named_voxels[0].query(points_mni_mm, distance_upper_bound=reach_mm)[0]

    @cached_property
    def _named_voxels(self) -> tuple[spatial.KDTree, Array]:
        voxels = np.argwhere(np.isin(self.labels.data, list(self.regions)))
        positions_mm = transform(self.labels.affine, voxels)
        tree = spatial.KDTree(positions_mm, balanced_tree=False, compact_nodes=False)
        return tree, self.labels.data[tuple(voxels.T)]
