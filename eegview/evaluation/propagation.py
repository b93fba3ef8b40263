"""How a map changes over a discharge."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from eegview.anatomy.sources import SourceSpace
from eegview.core.arrays import Floats, Ints, Mask
from eegview.inverse.problem import Estimate

_NEAR_MM = 8.0
_STRONG_SHARE = 0.4
_LEAST_STEP_MM = 8.0
LEAST_FREQUENCY = 0.1
_LEAST_PATCH_SHARE = 0.02


def amplitudes_of(estimate: Estimate) -> Floats:
    return np.sqrt(estimate.values) if estimate.is_power else estimate.values


def onset_latencies_s(estimate: Estimate, threshold: float) -> Floats:
    """When each source first passes a share of the whole discharge's maximum; NaN if never."""
    is_over = estimate.values >= threshold * estimate.values.max()
    return np.where(is_over.any(axis=1), estimate.times_s[is_over.argmax(axis=1)], np.nan)


def peak_path(estimate: Estimate, positions_mm: Floats) -> list[tuple[float, Floats]]:
    """The peak's stations, with their first times, while the map is strong enough to have one."""
    strengths = amplitudes_of(estimate).max(axis=0)
    path: list[tuple[float, Floats]] = []
    for column in np.flatnonzero(strengths >= _STRONG_SHARE * strengths.max()):
        place_mm = positions_mm[estimate.values[:, column].argmax()]
        if not path or np.linalg.norm(place_mm - path[-1][1]) >= _LEAST_STEP_MM:
            path.append((float(estimate.times_s[column]), place_mm))
    return path


def time_course(estimate: Estimate, distances_mm: Floats) -> Floats | None:
    """The mean over the sources at distance zero, or else the nearest; None if none is near."""
    if distances_mm.min() > _NEAR_MM:
        return None
    return estimate.values[distances_mm == distances_mm.min()].mean(axis=0)


def frequent_patches(frequency: Floats, sources: SourceSpace) -> list[Ints]:
    """Connected sources that are active in a tenth of the maps or more (Zhu 3.2.3)."""
    often = np.flatnonzero(frequency >= LEAST_FREQUENCY)
    count, labels = connected_components(sources.adjacency[often][:, often], directed=False)
    patches = [often[labels == label] for label in range(count)]
    least = _LEAST_PATCH_SHARE * sources.sizes[often].sum()
    large = [patch for patch in patches if sources.sizes[patch].sum() >= least]
    return sorted(large, key=lambda patch: -frequency[patch].max())


def detection_rate(active_by_spike: Mask, patch: Ints, sizes: Floats) -> float:
    """The share of spikes whose active sources cover more than half of the patch (Zhu 3.2.4)."""
    return float(np.mean(active_by_spike[:, patch] @ sizes[patch] > sizes[patch].sum() / 2))
