"""Unfolding the cortex, so that the sulci can be seen."""

from eegview.anatomy.surface import Surface, join_surfaces
from eegview.core.arrays import Floats

_GAP_MM = 4.0


def side_by_side(left: Surface, right: Surface, rightwards: Floats, midline_mm: Floats) -> Surface:
    """Inflated hemispheres, slid along a unit vector until a gap opens at the midline."""
    left_reach = ((left.vertices_mm - midline_mm) @ rightwards).max() + _GAP_MM / 2
    right_reach = ((right.vertices_mm - midline_mm) @ rightwards).min() - _GAP_MM / 2
    return join_surfaces(
        [
            Surface(side.vertices_mm - reach * rightwards, side.triangles)
            for side, reach in ((left, left_reach), (right, right_reach))
        ]
    )
