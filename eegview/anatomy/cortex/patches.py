"""Dividing a hemisphere into connected patches of near-equal area."""

import numpy as np
from scipy import sparse, spatial
from scipy.sparse.csgraph import dijkstra

from eegview.anatomy.surface import Surface
from eegview.core.arrays import Floats, Ints

PATCHES_PER_HEMISPHERE = 2400
_CENTRING_ROUNDS = 6
_BALANCING_ROUNDS = 10


def divide_into_patches(surface: Surface, count: int = PATCHES_PER_HEMISPHERE) -> Ints:
    """The patch of each triangle: cells round evenly spread seeds, which then trade triangles."""
    centres_mm, areas = surface.triangle_centres_mm, surface.triangle_areas_mm2
    pairs = surface.triangle_adjacency.tocoo()
    steps_mm = np.linalg.norm(centres_mm[pairs.row] - centres_mm[pairs.col], axis=1) + 1e-9
    graph = sparse.csr_matrix((steps_mm, (pairs.row, pairs.col)), shape=pairs.shape)
    seeds = _spread_seeds(centres_mm, areas, min(count, len(areas)))
    for _ in range(_CENTRING_ROUNDS):
        nearest_seed = dijkstra(graph, indices=seeds, min_only=True, return_predecessors=True)[2]
        patches = np.unique(nearest_seed, return_inverse=True)[1]
        seeds = _middle_triangles(patches, centres_mm, areas)
    return _balanced(patches, areas, surface.triangle_adjacency)


def _spread_seeds(centres_mm: Floats, areas: Floats, count: int) -> Ints:
    """At equal steps of area along the order of a k-d tree, which keeps neighbours together."""
    order = spatial.KDTree(centres_mm, leafsize=1).indices
    ranks = np.arange(count)
    places = np.searchsorted(np.cumsum(areas[order]), (ranks + 0.5) * areas.sum() / count)
    # A triangle larger than a step must not be drawn twice.
    return order[np.minimum(np.maximum.accumulate(places - ranks), len(order) - count) + ranks]


def _middle_triangles(patches: Ints, centres_mm: Floats, areas: Floats) -> Ints:
    sums = np.column_stack([np.bincount(patches, areas * axis) for axis in centres_mm.T])
    middles_mm = sums / np.bincount(patches, areas)[:, None]
    order = np.lexsort((np.linalg.norm(centres_mm - middles_mm[patches], axis=1), patches))
    return order[np.unique(patches[order], return_index=True)[1]]


def _balanced(patches: Ints, areas: Floats, adjacency: sparse.csr_array) -> Ints:
    """A triangle that hangs on its patch by one edge can leave without splitting it."""
    patch_of, area_of = patches.tolist(), areas.tolist()
    sizes = np.bincount(patches, areas).tolist()
    neighbours = adjacency.tolil().rows
    for _ in range(_BALANCING_ROUNDS):
        for triangle, around in enumerate(neighbours):
            own = patch_of[triangle]
            others = [patch_of[other] for other in around if patch_of[other] != own]
            if not others or len(around) - len(others) != 1:
                continue
            smallest = min(others, key=sizes.__getitem__)
            if sizes[own] - sizes[smallest] > area_of[triangle]:
                patch_of[triangle] = smallest
                sizes[own] -= area_of[triangle]
                sizes[smallest] += area_of[triangle]
    return np.array(patch_of)
