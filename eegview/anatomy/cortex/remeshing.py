"""A fine closed mesh as fewer triangles, all of about one size and near equilateral.

After Botsch and Kobbelt (2004). Decimation by error, as in VTK, leaves slivers and can pinch the
surface, and a source per triangle needs neither.
"""

import numpy as np
from scipy import spatial

from eegview.anatomy.cortex.rings import (
    collapse_short_edges,
    flip_long_edges,
    rings_of,
    triangles_of,
)
from eegview.anatomy.surface import Surface
from eegview.core.arrays import Floats

TRIANGLES_PER_HEMISPHERE = 20_000
_SHARES_OF_FINAL_EDGE = (0.3, 0.38, 0.46, 0.54, 0.62, 0.68, 0.74, 0.78, 0.82, 0.86, 0.9, 1.0, 1.5)
_FINISHING_ROUNDS = 5
_NEAR_ENOUGH = 1.1


def remesh(fine: Surface, triangle_count: int = TRIANGLES_PER_HEMISPHERE) -> Surface:
    if len(fine.triangles) <= _NEAR_ENOUGH * triangle_count:
        return fine
    edge_mm = np.sqrt(fine.triangle_areas_mm2.sum() / triangle_count * 4 / np.sqrt(3))
    tree = spatial.KDTree(fine.vertices_mm, balanced_tree=False)
    mesh = fine
    for share in _SHARES_OF_FINAL_EDGE:
        surplus = (len(mesh.triangles) - triangle_count) // 2
        if surplus > 0:
            mesh = _coarsened(mesh, share * edge_mm, surplus)
            if share > 0.4:
                mesh = _relaxed(mesh, fine, tree)
    for _ in range(_FINISHING_ROUNDS):
        mesh = _relaxed(_coarsened(mesh, 0.0, 0), fine, tree)
    return _coarsened(mesh, 0.0, 0)


def _coarsened(mesh: Surface, shortest_mm: float, most: int) -> Surface:
    points = np.array(mesh.vertices_mm, float, order="C")
    rings, degrees = rings_of(mesh.triangles)
    # The last round stops part way, so the most crowded vertices go first.
    order = np.argsort(mesh.vertex_areas_mm2)
    collapse_short_edges(points, rings, degrees, order, shortest_mm, most)
    for _ in range(2):
        flip_long_edges(points, rings, degrees)
    kept = degrees > 0
    return Surface(points[kept], (np.cumsum(kept) - 1)[triangles_of(rings, degrees)])


def _relaxed(mesh: Surface, fine: Surface, tree: spatial.KDTree) -> Surface:
    """Each vertex slides towards the middle of its triangles, and settles on the fine mesh."""
    moments = mesh.triangle_centres_mm * mesh.triangle_areas_mm2[:, None]
    middles_mm = mesh.sum_at_vertices(moments) / (3 * mesh.vertex_areas_mm2[:, None] + 1e-12)
    normals = mesh.vertex_normals
    points_mm = middles_mm + _along(normals, mesh.vertices_mm - middles_mm)
    nearest = tree.query(points_mm)[1]
    fine_normals = fine.vertex_normals[nearest]
    # In a thin gyrus the nearest place can be on its other bank.
    agrees = np.sum(fine_normals * normals, axis=1, keepdims=True) > 0.2
    steps_mm = _along(fine_normals, fine.vertices_mm[nearest] - points_mm)
    return Surface(np.where(agrees, points_mm + steps_mm, middles_mm), mesh.triangles)


def _along(directions: Floats, vectors: Floats) -> Floats:
    return directions * np.sum(directions * vectors, axis=1, keepdims=True)
