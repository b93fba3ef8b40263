"""Unfolding the cortex, so that the sulci can be seen."""

import numpy as np
from scipy import sparse

from eegview.anatomy.surface import Surface, join_surfaces
from eegview.core.arrays import Floats

_GAP_MM = 4.0
_STAGES = 20
_STIFFNESS = 0.5
_DEPTH_UNIT_MM = 10.0


def inflate(white: Surface) -> tuple[Surface, Floats]:
    """The smoothed hemisphere, and the sulcal depth: how far each vertex rose on the way, in cm."""
    edges = sparse.triu(white.adjacency).tocoo()
    identity = sparse.eye_array(len(white.vertices_mm), format="csr")
    difference = identity[edges.row] - identity[edges.col]
    lengths_mm = np.linalg.norm(difference @ white.vertices_mm, axis=1)
    steps = 1 / white.adjacency.sum(axis=1)[:, None]
    surface, risen_mm = white, np.zeros(len(white.vertices_mm))
    for stage in range(_STAGES):
        vertices_mm, normals = surface.vertices_mm, surface.vertex_normals
        # Smoothing alone would wear the poles down to points, so edges resist shortening.
        # Those of a ridge or a whisker do not.
        flatness = np.maximum(np.sum(normals[edges.row] * normals[edges.col], axis=1), 0) ** 16
        rest_mm = _STIFFNESS * flatness * lengths_mm
        for _ in range(1 + stage):
            spans_mm = difference @ vertices_mm
            tension = 1 - rest_mm / np.sqrt(np.einsum("ex,ex->e", spans_mm, spans_mm) + 1e-9)
            pulls_mm = difference.T @ (spans_mm * np.maximum(tension, 0)[:, None])
            vertices_mm = vertices_mm - steps * pulls_mm
        risen_mm += np.sum((vertices_mm - surface.vertices_mm) * normals, axis=1)
        surface = Surface(vertices_mm, white.triangles)
    middle_mm = surface.vertices_mm.mean(axis=0)
    # Smoothing shrinks, so the hemisphere gets its length back.
    scale = _reach_mm(white) / _reach_mm(surface)
    return (
        Surface(middle_mm + scale * (surface.vertices_mm - middle_mm), white.triangles),
        (risen_mm - risen_mm.mean()) / _DEPTH_UNIT_MM,
    )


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


def _reach_mm(surface: Surface) -> float:
    offsets_mm = surface.vertices_mm - surface.vertices_mm.mean(axis=0)
    return float(np.percentile(np.linalg.norm(offsets_mm, axis=1), 99))
