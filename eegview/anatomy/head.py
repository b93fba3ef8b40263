"""Everything that is known about one head."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy import spatial

from eegview.anatomy.atlas import Atlas
from eegview.anatomy.cortex.patches import divide_into_patches
from eegview.anatomy.mni import MniMapping
from eegview.anatomy.shells import Shells
from eegview.anatomy.sources import SourceSpace, patch_sources, triangle_sources
from eegview.anatomy.surface import Surface, split_surface
from eegview.anatomy.volume import Volume
from eegview.core.arrays import Floats, Ints, Mask

Hemisphere = Literal["left", "right"]
Space = Literal["grid", "patches", "triangles"]

_MIDLINE_DOUBT_MM = 15.0
_CORTEX_REACH_MM = 5.0


@dataclass(frozen=True, eq=False)
class Head:
    is_template: bool
    t1: Volume
    shells: Shells
    cortex: Surface
    """Both hemispheres, the left one first."""
    left_vertex_count: int
    inflated: Surface
    """The triangles of `cortex`, with the hemispheres side by side."""
    sulcal_depth: Floats
    """For each vertex of the cortex; positive in a sulcus."""
    grid: SourceSpace
    electrodes_mm: Mapping[str, Floats]
    """Standard positions on this scalp, by their 10-05 names."""
    fiducials_mm: Mapping[str, Floats]
    """On the scalp: "nasion", "lpa" and "rpa"."""
    atlas: Atlas
    brodmann: Atlas
    mni: MniMapping
    tissues: Volume | None = None
    warnings: tuple[str, ...] = ()

    def sources(self, space: Space) -> SourceSpace:
        if space == "grid":
            return self.grid
        return self.patches if space == "patches" else self.triangle_sources

    def to_mni(self, points_mm: Floats) -> Floats:
        return self.mni.to_mni(points_mm)

    def from_mni(self, points_mni_mm: Floats) -> Floats:
        return self.mni.from_mni(points_mni_mm)

    def hemisphere_at(self, point_mm: Floats) -> Hemisphere:
        return "left" if self.is_left(np.reshape(point_mm, (1, 3)))[0] else "right"

    def is_left(self, points_mm: Floats) -> Mask:
        """A patient's hemisphere may bulge over MNI's midline, so there the cortex decides."""
        across_mm = self.to_mni(points_mm)[:, 0]
        left = across_mm < 0
        if not self.is_template:
            medial = np.flatnonzero(np.abs(across_mm) < _MIDLINE_DOUBT_MM)
            distances_mm, vertices = self._vertex_tree.query(points_mm[medial])
            near = distances_mm < _CORTEX_REACH_MM
            left[medial[near]] = vertices[near] < self.left_vertex_count
        return left

    @cached_property
    def hemispheres(self) -> tuple[Surface, Surface]:
        """The left and the right white surface."""
        return split_surface(self.cortex, self.left_vertex_count)

    @cached_property
    def triangle_sources(self) -> SourceSpace:
        return triangle_sources(self.cortex, self.shells.inner_skull)

    @cached_property
    def patch_of_triangle(self) -> Ints:
        """The patches of the left hemisphere come first."""
        left, right = map(divide_into_patches, self.hemispheres)
        return np.concatenate([left, right + left.max() + 1])

    @cached_property
    def patches(self) -> SourceSpace:
        return patch_sources(self.cortex, self.patch_of_triangle, self.shells.inner_skull)

    @cached_property
    def _vertex_tree(self) -> spatial.KDTree:
        return spatial.KDTree(self.cortex.vertices_mm)
