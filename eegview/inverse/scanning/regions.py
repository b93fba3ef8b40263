"""FINE's overlapping regions, and the subspace that each one's topographies span."""

from dataclasses import dataclass

import numpy as np
from scipy import spatial

from eegview.core.arrays import Floats, Ints
from eegview.core.progress import Progress

_CORE_SHARE = 0.6
_MOST_SAMPLED = 48
_TRACE_KEPT = 0.99
_MOST_DIMENSIONS = 40


@dataclass(frozen=True, eq=False)
class Region:
    core: Ints
    """The sources nearer to its centre than to any other; it scans these."""
    directions: Floats
    """Orthonormal, the strongest first."""
    dimension: int
    """How many of them hold nearly all of its topographies' energy."""


def make_regions(
    gain: Floats, positions_mm: Floats, wanted: Ints, radius_mm: float, progress: Progress
) -> list[Region]:
    """Those whose core has a wanted source."""
    tree, centres = spatial.KDTree(positions_mm), []
    is_free = np.ones(len(positions_mm), bool)
    for source in range(len(positions_mm)):
        if is_free[source]:
            centres.append(source)
            is_free[tree.query_ball_point(positions_mm[source], _CORE_SHARE * radius_mm)] = False
    owners = spatial.KDTree(positions_mm[centres]).query(positions_mm)[1]
    needed, regions, rng = np.unique(owners[wanted]), [], np.random.default_rng(0)
    for done, owner in enumerate(needed):
        progress.report(done / len(needed), "FINE")
        members = tree.query_ball_point(positions_mm[centres[owner]], radius_mm, return_sorted=True)
        sampled = rng.permutation(members)[: 3 * _MOST_SAMPLED // gain.shape[2]]
        fields = gain[:, sampled].reshape(len(gain), -1)
        is_wide = len(fields) <= fields.shape[1]
        energies, axes = np.linalg.eigh(fields @ fields.T if is_wide else fields.T @ fields)
        strongest = np.flatnonzero(energies > 1e-12 * energies[-1])[::-1][:_MOST_DIMENSIONS]
        axes = axes[:, strongest]
        directions = axes if is_wide else fields @ axes / np.sqrt(energies[strongest])
        held = np.searchsorted(np.cumsum(energies[strongest]), _TRACE_KEPT * energies.sum())
        regions.append(Region(np.flatnonzero(owners == owner), directions, int(held) + 1))
    return regions
