"""Smooth patches of cortex, and current as a density, for both Bayesian methods."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from eegview.anatomy.sources import SourceSpace
from eegview.core.arrays import Floats, Ints
from eegview.core.errors import InputError
from eegview.core.progress import Progress
from eegview.inverse.problem import Problem

DENSITY_UNIT = "nA·m/mm²"
_NEGLIGIBLE = np.exp(-8)


def density_gain(problem: Problem) -> Floats:
    """Rank by sources, per nA·m/mm², so that an element's size does not move the peak."""
    if problem.gain.shape[2] != 1:
        raise InputError("This method needs sources with fixed orientations. Choose the cortex.")
    return np.asarray(problem.gain[:, :, 0] * problem.sources.sizes, dtype=float)


def heat_kernel(adjacency: sparse.csr_array, smoothness: float) -> sparse.csr_array:
    """exp(ρΛ/2) of the graph Laplacian Λ, to the seventh power of its series."""
    laplacian = adjacency - sparse.diags_array(adjacency.sum(axis=1))
    identity = sparse.eye_array(adjacency.shape[0], format="csr")
    kernel = _exponential_series(smoothness / 2 * laplacian, identity, 7)
    kernel.data[kernel.data <= _NEGLIGIBLE] = 0
    kernel.eliminate_zeros()
    return kernel


def smooth_patches(
    adjacency: sparse.csr_array, seeds: Ints, shape: str, smoothness: float
) -> sparse.csr_array:
    """Sources by seeds: a bump of unit norm round each."""
    impulses = sparse.eye_array(adjacency.shape[0], format="csr")[:, seeds]
    if shape == "adjacency":
        patches = _exponential_series(smoothness * adjacency, impulses, 8)
    else:
        kernel = heat_kernel(adjacency, smoothness)
        patches = kernel @ (kernel @ impulses)
    return sparse.csr_array(patches / np.sqrt((patches**2).sum(axis=0)))


def farthest_seeds(sources: SourceSpace, count: int, progress: Progress) -> Ints:
    """Evenly spread along the cortex, so that no seed covers for the other hemisphere."""
    rows, columns = sources.adjacency.nonzero()
    lengths_mm = np.linalg.norm(sources.positions_mm[rows] - sources.positions_mm[columns], axis=1)
    ends = rows.astype(np.int32), columns.astype(np.int32)
    graph = sparse.csr_array((lengths_mm + 1e-6, ends), shape=sources.adjacency.shape)
    distances_mm = np.full(len(sources.sizes), np.inf)
    seeds = np.empty(min(count, len(distances_mm)), dtype=int)
    for number in range(len(seeds)):
        seeds[number] = seed = distances_mm.argmax()
        reached_mm = csgraph.dijkstra(graph, indices=seed, limit=distances_mm[seed])
        np.minimum(distances_mm, reached_mm, out=distances_mm)
        if number % 100 == 0:
            progress.report(number / len(seeds), "Placing patches")
    return seeds


def _exponential_series(
    matrix: sparse.csr_array, start: sparse.csr_array, order: int
) -> sparse.csr_array:
    total = term = start
    for power in range(1, order + 1):
        term = matrix @ term / power
        total = total + term
    return sparse.csr_array(total)
