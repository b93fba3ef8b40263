"""A source map against a volume of interest (Fernandez-Corazza et al. 2021, 2.8 and 3.2)."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, spatial

from eegview.anatomy.head import Head
from eegview.anatomy.masks import voxels_mm
from eegview.anatomy.sources import SourceSpace
from eegview.anatomy.volume import Volume
from eegview.core.arrays import Floats, Point

_FOCAL_WITHIN_MM = 5.0
_LEAST_OF_AREA_MM3 = 50.0
_IN_AREA_WITHIN_MM = 2.0


@dataclass(frozen=True)
class VoiMetrics:
    le_mm: float
    sd_mm: float
    focality: float
    extent_distance_mm: float
    """From the nearest source that is over half of the map's maximum."""
    extent_overlap: float
    """The share of those sources that lies in the VOI."""
    areas: tuple[str, ...]
    """The Brodmann areas that hold over 50 mm³ of the VOI, each with its side."""
    centre_area: str

    @property
    def is_hit(self) -> bool:
        return self.centre_area in self.areas


def grade(le_mm: float) -> str:
    return "good" if le_mm < 5 else "near miss" if le_mm <= 15 else "far miss"


class Target:
    """A VOI, prepared for measuring many maps against it."""

    def __init__(self, mask: Volume, head: Head) -> None:
        self._mask, self._head = mask, head
        rim = mask.data & ~ndimage.binary_erosion(mask.data)
        self._rim = spatial.KDTree(voxels_mm(Volume(rim, mask.affine)))
        points_mm = voxels_mm(mask)
        step = len(points_mm) // 20_000 + 1
        points_mm = points_mm[::step]
        is_named = np.isfinite(
            head.brodmann.distance_mm(head.to_mni(points_mm), _IN_AREA_WITHIN_MM)
        )
        least = _LEAST_OF_AREA_MM3 / (step * np.prod(mask.voxel_size_mm))
        counts = Counter(self._areas_at(points_mm[is_named])) if is_named.any() else Counter()
        self.areas = tuple(area for area, count in counts.most_common() if count > least)

    def distances_mm(self, points_mm: Floats) -> Floats:
        """To the nearest voxel; zero inside."""
        return np.where(self._mask.sample(points_mm, order=0), 0.0, self._rim.query(points_mm)[0])

    def measure(self, amplitudes: Floats, sources: SourceSpace, centre_mm: Point) -> VoiMetrics:
        distances_mm = self.distances_mm(sources.positions_mm)
        shares = amplitudes.astype(float) ** 2 / np.sum(amplitudes.astype(float) ** 2)
        is_active = amplitudes >= amplitudes.max() / 2
        return VoiMetrics(
            le_mm=float(self.distances_mm(np.array([centre_mm]))[0]),
            sd_mm=float(np.sqrt(shares @ distances_mm**2)),
            focality=float(np.sqrt(shares @ (distances_mm <= _FOCAL_WITHIN_MM))),
            extent_distance_mm=float(distances_mm[is_active].min()),
            extent_overlap=float(np.average(distances_mm == 0, weights=is_active * sources.sizes)),
            areas=self.areas,
            centre_area=self._areas_at(np.array([centre_mm]))[0],
        )

    def against(self, other: Volume) -> tuple[float, float]:
        """The distance to another VOI in mm, and their overlap in cm³."""
        points_mm = voxels_mm(other)
        if shared := np.count_nonzero(self._mask.sample(points_mm, order=0)):
            return 0.0, float(shared * np.prod(other.voxel_size_mm) / 1000)
        rim = Volume(other.data & ~ndimage.binary_erosion(other.data), other.affine)
        return float(self.distances_mm(voxels_mm(rim)).min()), 0.0

    def _areas_at(self, points_mm: Floats) -> list[str]:
        regions = self._head.brodmann.regions_at(self._head.to_mni(points_mm))
        sides = np.where(self._head.is_left(points_mm), "left", "right")
        return [f"{side} {r.name.split()[-1]}" for side, r in zip(sides, regions, strict=True)]
