"""cMEM's parcels, grown round the sources that score best in multivariate pre-localization."""

import numpy as np
from scipy import sparse

from eegview.core.arrays import Floats, Ints

_KEPT_SHARE = 0.95
_SMALLEST_PARCEL = 3


def prelocalization_scores(gain: Floats, data: Floats) -> Floats:
    """Sources by times, from 0 to 1: how well each source's field matches the data's components."""
    fields = gain / np.maximum(np.linalg.norm(gain, axis=0), 1e-300)
    powers, modes = np.linalg.eigh(fields @ fields.T)
    strengths = np.sqrt(np.maximum(powers, 0))
    topographies, singular, courses = np.linalg.svd(data, full_matrices=False)
    scores = np.zeros((gain.shape[1], data.shape[1]))
    for index in range(_count_holding(singular**2)):
        loadings = modes.T @ topographies[:, index]
        order = np.argsort(-(loadings**2))
        kept = order[: _count_holding(strengths[order])]
        filtered = modes[:, kept] @ loadings[kept]
        matches = (filtered @ fields) ** 2 / (filtered @ filtered)
        scores += np.outer(matches, np.abs(courses[index]))
    return scores / scores.max()


def grow_parcels(adjacency: sparse.csr_array, scores: Floats, order: int) -> list[Ints]:
    """Best score first, a free source takes the free ones within `order` edges."""
    reach = step = sparse.csr_array(adjacency + sparse.eye_array(len(scores)), dtype=bool)
    for _ in range(order - 1):
        reach = reach @ step
    neighbours = np.split(reach.indices, reach.indptr[1:-1])
    labels, count = np.full(len(scores), -1), 0
    for seed in np.argsort(-scores):
        if labels[seed] < 0:
            free = neighbours[seed][labels[neighbours[seed]] < 0]
            if len(free) >= _SMALLEST_PARCEL:
                labels[free], count = count, count + 1
    for leftover in np.flatnonzero(labels < 0):
        near = labels[neighbours[leftover]]
        if near.max() >= 0:
            labels[leftover] = near[near >= 0].min()
        else:
            labels[leftover], count = count, count + 1
    return [np.flatnonzero(labels == label) for label in range(count)]


def _count_holding(amounts: Floats) -> int:
    return int(np.searchsorted(np.cumsum(amounts), _KEPT_SHARE * amounts.sum())) + 1
