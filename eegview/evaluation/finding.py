"""Putting a source map into words."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from eegview.anatomy.head import Head, Hemisphere
from eegview.anatomy.sources import SourceSpace
from eegview.core.arrays import Floats, Ints, Point, as_point

_MIDLINE_MM = 8.0
_CONTESTED_SHARE = 0.25


@dataclass(frozen=True)
class Finding:
    peak_mm: Point
    peak_mni_mm: Point
    centre_mm: Point
    """The hot spot's centre of mass."""
    side: Hemisphere
    region: str
    """Where the map is highest within the lobe that holds most of the hot spot."""
    peak_region: str
    lobe_shares: tuple[tuple[str, float], ...]
    """How the hot spot divides among the lobes of its side, largest first."""
    side_is_doubtful: bool


def top_tenth(values: Floats) -> Ints:
    return np.flatnonzero(values >= values.max() - 0.1 * np.ptp(values))


def hot_spot(values: Floats, sources: SourceSpace) -> Ints:
    """The connected cluster round the peak that lies in the top tenth of the map's range."""
    top = top_tenth(values)
    clusters = connected_components(sources.adjacency[top][:, top], directed=False)[1]
    return top[clusters == clusters[np.argmax(values[top])]]


def describe_map(values: Floats, sources: SourceSpace, head: Head) -> Finding:
    """With few electrodes the top of a map is flat, so it is named by more than its peak."""
    mni_mm = head.to_mni(sources.positions_mm)
    peak = int(np.argmax(values))
    is_left = head.is_left(sources.positions_mm)
    same_side = is_left == is_left[peak]
    spot = hot_spot(values, sources)
    spot = spot[same_side[spot]]
    spot = spot[np.argsort(-values[spot], kind="stable")]
    # Nearer the top counts for more.
    weights = sources.sizes[spot] * (values[spot] - values.max() + 0.1 * np.ptp(values) + 1e-30)
    regions = head.atlas.regions_at(mni_mm[spot])
    lobes: Counter[str] = Counter()
    for region, weight in zip(regions, weights, strict=True):
        lobes[region.lobe] += weight / weights.sum()
    lobe = lobes.most_common(1)[0][0]
    return Finding(
        peak_mm=as_point(sources.positions_mm[peak]),
        peak_mni_mm=as_point(mni_mm[peak]),
        centre_mm=as_point(
            np.average(sources.positions_mm[spot], 0, values[spot] * sources.sizes[spot])
        ),
        side=head.hemisphere_at(sources.positions_mm[peak]),
        region=next(region.title for region in regions if region.lobe == lobe),
        peak_region=regions[0].title,
        lobe_shares=tuple((name, round(float(share), 3)) for name, share in lobes.most_common()),
        side_is_doubtful=bool(
            abs(mni_mm[peak, 0]) < _MIDLINE_MM
            or np.mean(~same_side[top_tenth(values)]) > _CONTESTED_SHARE
        ),
    )
