"""The domains in which a cortical map is sparse: its variation, and its face wavelets."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse

from eegview.anatomy.sources import SourceSpace
from eegview.core.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Basis:
    """Rows that are orthonormal with respect to area: rowsᵀ·rows is the diagonal of the areas."""

    rows: sparse.csr_array
    factors: Floats
    """From each row's product to its coefficient in Zhu's W."""
    sizes: Floats

    @property
    def analysis(self) -> sparse.csr_array:
        return sparse.csr_array(self.rows * self.factors[:, None])

    @property
    def synthesis(self) -> sparse.csr_array:
        return sparse.csr_array((self.rows / self.factors[:, None]).T / self.sizes[:, None])


@lru_cache(maxsize=4)
def variation(sources: SourceSpace) -> sparse.csr_array:
    """The difference across each edge (Eq. 3.1)."""
    edges = sparse.triu(sources.adjacency).tocoo()
    same = sparse.eye_array(len(sources.sizes), format="csr")
    return sparse.csr_array(same[edges.row] - same[edges.col])


@lru_cache(maxsize=6)
def face_wavelets(sources: SourceSpace, levels: int) -> Basis:
    """Each level merges up to four neighbours, as pairs of pairs (Appendix A).

    It keeps their area-weighted mean, and an orthonormal basis of what the mean leaves.
    """
    areas, adjacency, centres_mm = sources.sizes, sources.adjacency, sources.positions_mm
    smooth, details = sparse.csr_array(sparse.diags_array(np.sqrt(areas))), []
    for _ in range(2 * levels):
        first, second = _pairs(adjacency, centres_mm, areas)
        shares = (areas[first] / (areas[first] + areas[second]))[:, None]
        details.append(smooth[first] * np.sqrt(1 - shares) - smooth[second] * np.sqrt(shares))
        owners = np.arange(len(areas))
        owners[second] = first
        owners = np.unique(owners, return_inverse=True)[1]
        members = sparse.csr_array((np.ones(len(areas)), (owners, np.arange(len(areas)))))
        merged = members @ areas
        smooth = sparse.csr_array(members * np.sqrt(areas / merged[owners])) @ smooth
        centres_mm = members @ (centres_mm * areas[:, None]) / merged[:, None]
        areas, adjacency = merged, members @ adjacency @ members.T
    factors = np.concatenate([np.ones(len(sources.sizes) - len(areas)), areas**-0.5])
    return Basis(sparse.csr_array(sparse.vstack([*details, smooth])), factors, sources.sizes)


def _pairs(adjacency: sparse.csr_array, centres_mm: Floats, areas: Floats) -> tuple[Ints, Ints]:
    """Near and small ones first, which keeps the groups compact and alike."""
    edges = sparse.triu(adjacency, 1).tocoo()
    lengths_mm = np.linalg.norm(centres_mm[edges.row] - centres_mm[edges.col], axis=1)
    order = np.argsort(lengths_mm * (areas[edges.row] + areas[edges.col]), kind="stable")
    is_free, pairs = [True] * len(areas), []
    for one, other in zip(edges.row[order].tolist(), edges.col[order].tolist(), strict=True):
        if is_free[one] and is_free[other]:
            is_free[one] = is_free[other] = False
            pairs.append((one, other))
    first, second = np.array(pairs, int).reshape(-1, 2).T
    return first, second
