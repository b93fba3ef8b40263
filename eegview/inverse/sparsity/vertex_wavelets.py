"""The lifted linear spherical wavelet (Schröder and Sweldens 1995), on a subdivided mesh."""

from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from eegview.anatomy.sources import SourceSpace
from eegview.core.arrays import Ints, Mask
from eegview.core.errors import InputError


@lru_cache(maxsize=3)
def vertex_wavelets(sources: SourceSpace, levels: int) -> sparse.csr_array:
    """Triangles by basis functions: wavelets of unit norm, then hat functions of unit height."""
    triangles = sources.corners
    assert triangles is not None
    owners = np.repeat(np.arange(len(triangles)), 3)
    hats = sparse.csr_array((np.full(triangles.size, 1 / 3), (owners, triangles.ravel())))
    links, wavelets = _links(triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()), []
    for _ in range(levels):
        is_kept = _coarser_vertices(links)
        parents = links[~is_kept][:, is_kept]
        if links[is_kept][:, is_kept].nnz or np.any(parents.sum(axis=1) != 2):
            raise InputError(
                "The vertex wavelet needs a mesh made by subdivision, like the template's. "
                "Use the face wavelet on this head."
            )
        halfway = hats[:, ~is_kept]
        hats = hats[:, is_kept] + halfway @ parents / 2
        # Each parent takes half of the new hat's integral, which leaves the wavelet none.
        lifting = parents * (sources.sizes @ halfway / 2)[:, None] / (sources.sizes @ hats)
        lifted = halfway - hats @ lifting.T
        wavelets.append(lifted / np.sqrt(sources.sizes @ lifted.power(2)))
        links = _links(*parents.indices.reshape(-1, 2).T)
    return sparse.csr_array(sparse.hstack([*wavelets, hats]))


def _links(first: Ints, second: Ints) -> sparse.csr_array:
    count = max(first.max(), second.max()) + 1
    one_way = sparse.csr_array((np.ones(len(first)), (first, second)), shape=(count, count))
    return sparse.csr_array((one_way + one_way.T) > 0, dtype=float)


def _coarser_vertices(links: sparse.csr_array) -> Mask:
    """Subdividing a closed surface of n vertices appends 3n − 6."""
    count, pieces = connected_components(links, directed=False)
    is_kept = np.zeros(len(pieces), bool)
    for piece in range(count):
        own = np.flatnonzero(pieces == piece)
        is_kept[own[: (len(own) + 6) // 4]] = True
    return is_kept
