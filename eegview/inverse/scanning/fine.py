"""FINE with extents by local thresholding (Ding et al. 2007).

Where MUSIC projects a dipole on the whole noise subspace, FINE projects it on the few noise
vectors nearest to the topographies of the dipole's own region.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from eegview.core.arrays import Floats, Ints, Mask
from eegview.core.progress import Progress
from eegview.inverse.blocks import block_eigh
from eegview.inverse.parameters import parameter
from eegview.inverse.problem import Dipole, Estimate, Problem
from eegview.inverse.scanning.regions import Region, make_regions
from eegview.inverse.scanning.scanner import Scanner, outer_blocks, subspace_misfit
from eegview.inverse.scanning.several import Found, locate_several, residual_share
from eegview.inverse.scanning.subspace import components_parameter

_FEWEST_VECTORS = 8
_MUSIC_MARGIN = 0.2
_MOST_CANDIDATES = 30
_RESIDUAL_KEPT = 0.8
_SKIRT = 3


@dataclass(frozen=True)
class FineParameters:
    components: int = components_parameter()
    region_mm: float = parameter(25.0, "Region radius", "Of each region, in mm.", 15, 60)
    threshold: float = parameter(
        0.05, "Source threshold", "A source is a local minimum of the metric under this.", 0.001, 1
    )
    extent_ratio: float = parameter(
        0.93, "Extent ratio", "An extent keeps this share of its source's fit.", 0.5, 0.9999
    )


def fine(problem: Problem, parameters: FineParameters, progress: Progress) -> Estimate:
    scanner, sources = Scanner(problem.gain), problem.sources

    def search(signal: Floats) -> list[Found]:
        # A region without a source has false minima, which MUSIC does not share.
        misfit = subspace_misfit(scanner.overlap(signal))
        is_plausible = misfit <= misfit.min() + _MUSIC_MARGIN
        wanted, share = np.flatnonzero(is_plausible), 0.5 ** signal.shape[1]
        part = progress.part(1 - 2 * share, 1 - share)
        regions = make_regions(
            scanner.gain, sources.positions_mm, wanted, parameters.region_mm, part
        )
        metric, orientations = fine_metric(scanner, regions, signal)
        metric[~is_plausible] = 1
        minima = _local_minima(metric, sources.adjacency)
        minima = minima[metric[minima] < parameters.threshold]
        minima = minima[np.argsort(misfit[minima])[:_MOST_CANDIDATES]]
        candidates = minima.tolist() or [int(misfit.argmin())]
        fields = {n: scanner.basis(n) @ orientations[n] for n in candidates}
        found = []
        for source in _best_together(fields, problem.windowed_data, signal.shape[1]):
            dipole, near = local_extent(metric, source, sources.adjacency, parameters.extent_ratio)
            found.append(Found(dipole, fields[source], near, len(minima) > 0))
        return found

    return locate_several(problem, parameters.components, search)


def fine_metric(scanner: Scanner, regions: list[Region], signal: Floats) -> tuple[Floats, Floats]:
    """Each source's metric, one outside the regions, and its orientation in the scanner's basis."""
    rank, count, size = scanner.gain.shape
    blocks, components = np.tile(np.eye(size), (count, 1, 1)), signal.shape[1]
    for region in regions:
        span = region.directions[:, : max(region.dimension, components + _FEWEST_VECTORS)]
        if span.shape[1] <= components + size:
            span = np.eye(rank)  # Too few neighbours to tell anything apart: this is MUSIC.
        # The region's directions at no angle to the noise subspace.
        vectors = span @ np.linalg.svd(span.T @ signal)[0][:, components:]
        products = np.tensordot(scanner.gain[:, region.core], vectors, (0, 0))
        overlap = scanner.roots[region.core] @ products
        blocks[region.core] += outer_blocks(overlap) - scanner.seen[region.core]
    values, axes = block_eigh(blocks)
    return np.clip(values[:, 0], 0, 1), axes[:, :, 0]


def local_extent(
    metric: Floats, source: int, adjacency: sparse.csr_array, ratio: float
) -> tuple[Dipole, Floats]:
    """The connected sources under 1 − (1 − minimum)·ratio, and a map that is half at their rim."""
    rise = (metric - metric[source]) / max((1 - metric[source]) * (1 - ratio), 1e-12)
    skirt, closeness = _connected(rise < _SKIRT, source, adjacency), np.zeros(len(metric))
    closeness[skirt] = np.minimum(1 / (1 + np.abs(rise[skirt])), 0.999)
    closeness[source] = 1
    return Dipole(source, tuple(_connected(rise < 1, source, adjacency).tolist())), closeness


def _connected(is_member: Mask, source: int, adjacency: sparse.csr_array) -> Ints:
    members = np.flatnonzero(is_member)
    labels = csgraph.connected_components(adjacency[members][:, members], directed=False)[1]
    return members[labels == labels[np.searchsorted(members, source)]]


def _local_minima(metric: Floats, adjacency: sparse.csr_array) -> Ints:
    rows, columns = adjacency.nonzero()
    return np.setdiff1d(np.arange(len(metric)), rows[metric[columns] < metric[rows]])


def _best_together(fields: dict[int, Floats], data: Floats, most: int) -> list[int]:
    """The regions' metrics are not on one scale, so the joint fit chooses among the minima."""
    data = np.linalg.qr(data.T)[1].T

    def residual(chosen: list[int]) -> float:
        return residual_share([fields[n] for n in chosen], data)

    chosen = min(([n] for n in fields), key=residual)
    while len(chosen) < min(most, len(fields)):
        options = [[*chosen, n] for n in fields if n not in chosen]
        if len(chosen) == 1:
            # The best single dipole can lie between two sources.
            options = [list(pair) for pair in combinations(fields, 2)]
        larger = min(options, key=residual)
        if residual(larger) >= _RESIDUAL_KEPT * residual(chosen):
            break
        chosen = larger
    return chosen
