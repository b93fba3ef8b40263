"""Putting a source map into words."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from eegview.anatomy.head import Head, Hemisphere, Space
from eegview.anatomy.painting import painter_for
from eegview.anatomy.sources import SourceSpace
from eegview.core.arrays import Floats, Ints, Point, as_point
from eegview.evaluation.confidence import Ellipsoid
from eegview.evaluation.explanation import explained_share, measured_and_explained
from eegview.inverse.polarity import Polarity, choose_pair
from eegview.inverse.problem import Dipole, Estimate, Problem

_SAME_PLACE_MM = 10.0
_MIDLINE_MM = 8.0
_CORTICAL_MIDLINE_MM = 15.0  # the facing wall, with the opposite sign, gives almost the same field
_CONTESTED_SHARE = 0.25


@dataclass(frozen=True)
class SeparateSource:
    position_mm: Point
    side: Hemisphere
    region: str
    extent_cm3: float | None = None
    """On the grid; on the cortex there is the next."""
    extent_cm2: float | None = None
    time_s: float | None = None
    """Of a traced atom."""
    detection_rate: float | None = None
    """Of a patch across single spikes."""


@dataclass(frozen=True)
class MemberFinding:
    method: str
    peak_mm: Point
    peak_mni_mm: Point
    side: Hemisphere
    lobe: str
    region: str
    agrees: bool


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
    explained_share: float = 0.0
    """Of the whitened field's variance."""
    extent_cm2: float = 0.0
    """The cortex where the amplitude is over half of its maximum."""
    polarity: str | None = None
    """Of the two dipoles of a signed map that make its centre."""
    sources: tuple[SeparateSource, ...] = ()
    facts: dict[str, float] = field(default_factory=dict)
    members: tuple[MemberFinding, ...] = ()
    confidence: Ellipsoid | None = None

    @property
    def lobe(self) -> str:
        """That of most members, if any: their sum can peak between them, in another lobe."""
        votes = Counter(member.lobe for member in self.members if member.side == self.side)
        most = [lobe for lobe, count in votes.items() if count > len(self.members) / 2]
        return most[0] if most else self.lobe_shares[0][0]

    @property
    def is_contested(self) -> bool:
        return not all(member.agrees for member in self.members)


def top_tenth(values: Floats) -> Ints:
    return np.flatnonzero(values >= values.max() - 0.1 * np.ptp(values))


def hot_spot(values: Floats, sources: SourceSpace) -> Ints:
    """The connected cluster round the peak that lies in the top tenth of the map's range."""
    top = top_tenth(values)
    clusters = connected_components(sources.adjacency[top][:, top], directed=False)[1]
    return top[clusters == clusters[np.argmax(values[top])]]


def peak_of(values: Floats, sources: SourceSpace) -> int:
    return int(np.argmax(values * _tie_break(values, sources)))


def _tie_break(values: Floats, sources: SourceSpace) -> Floats:
    """Factors that lift a plateau's two middle sources to the top.

    Maps on triangles are piecewise constant, and their highest value is the solver's ripple.
    """
    factors = np.ones(len(values))
    if sources.corners is not None and values.any():
        spot = hot_spot(values, sources)
        places_mm = sources.positions_mm[spot]
        offsets_mm = places_mm - np.average(places_mm, 0, sources.sizes[spot])
        middle = spot[np.argsort(np.linalg.norm(offsets_mm, axis=1))[:2]]
        factors[middle] = values.max() / values[middle] * np.array([1.002, 1.001])[: len(middle)]
    return factors


def describe_map(values: Floats, sources: SourceSpace, head: Head) -> Finding:
    """With few electrodes the top of a map is flat, so it is named by more than its peak."""
    peak = peak_of(values, sources)
    peak_mni_mm = head.to_mni(sources.positions_mm[peak])
    top, same_side = top_tenth(values), np.zeros(len(values), bool)
    same_side[top] = head.is_left(sources.positions_mm[top]) == head.is_left(
        sources.positions_mm[[peak]]
    )
    spot = hot_spot(values, sources)
    spot = spot[same_side[spot]]
    spot = spot[np.lexsort((-values[spot], spot != peak))]
    # Nearer the top counts for more.
    weights = sources.sizes[spot] * (values[spot] - values.max() + 0.1 * np.ptp(values) + 1e-30)
    regions = head.atlas.regions_at(head.to_mni(sources.positions_mm[spot]))
    lobes: Counter[str] = Counter()
    for region, weight in zip(regions, weights, strict=True):
        lobes[region.lobe] += weight / weights.sum()
    lobe = lobes.most_common(1)[0][0]
    return Finding(
        peak_mm=as_point(sources.positions_mm[peak]),
        peak_mni_mm=as_point(peak_mni_mm),
        centre_mm=as_point(
            np.average(sources.positions_mm[spot], 0, values[spot] * sources.sizes[spot])
        ),
        side=head.hemisphere_at(sources.positions_mm[peak]),
        region=next(region.title for region in regions if region.lobe == lobe),
        peak_region=regions[0].title,
        lobe_shares=tuple((name, round(float(share), 3)) for name, share in lobes.most_common()),
        side_is_doubtful=bool(
            abs(peak_mni_mm[0]) < (_MIDLINE_MM if sources.normals is None else _CORTICAL_MIDLINE_MM)
            or np.mean(~same_side[top]) > _CONTESTED_SHARE
        ),
    )


def describe_estimate(
    estimate: Estimate, problem: Problem, head: Head, space: Space, polarity: Polarity = "auto"
) -> Finding:
    column, sources = estimate.index_at(problem.time_s), problem.sources
    measured, explained = measured_and_explained(estimate, problem)
    finding = replace(
        describe_map(estimate.values[:, column], sources, head),
        explained_share=explained_share(measured[:, column], explained[:, column]),
        extent_cm2=extent_cm2(estimate.amplitudes_at(problem.time_s), head, space),
        sources=tuple(_separate(dipole, sources, head) for dipole in estimate.dipoles),
        facts={name: float(value) for name, value in estimate.facts.items() if np.isfinite(value)},
    )
    own = {
        m.name: describe_map(m.estimate.at(problem.time_s), m.sources, head)
        for m in estimate.members
    }
    finding = with_members(finding, own)
    if estimate.signed is None:
        return finding
    signed = estimate.signed[:, column] * _tie_break(estimate.values[:, column], sources)
    pair = choose_pair(problem, signed, polarity)
    chosen = list(pair.sources)
    if not (weights := np.abs(estimate.signed[chosen, column])).any():
        return finding
    centre_mm = as_point(np.average(sources.positions_mm[chosen], 0, weights))
    facts = {**finding.facts, "nrdm": pair.nrdm}
    return replace(finding, centre_mm=centre_mm, polarity=pair.polarity, facts=facts)


def extent_cm2(amplitudes: Floats, head: Head, space: Space) -> float:
    is_active = amplitudes >= amplitudes.max() / 2
    if space != "grid":
        return float(head.sources(space).sizes[is_active].sum() / 100)
    return float(
        painter_for(head, space).vertices(1.0 * is_active) @ head.cortex.vertex_areas_mm2 / 100
    )


def with_members(whole: Finding, found: dict[str, Finding]) -> Finding:
    """A peak just across a lobe's border is the same answer; one across the midline never is."""
    members = [
        MemberFinding(name, f.peak_mm, f.peak_mni_mm, f.side, f.lobe, f.region, agrees=False)
        for name, f in found.items()
    ]
    lobe, region = replace(whole, members=tuple(members)).lobe, whole.region
    distances_mm = {m: math.dist(m.peak_mm, whole.peak_mm) for m in members}
    if lobe != whole.lobe:
        region = min((m for m in members if m.lobe == lobe), key=distances_mm.__getitem__).region
    judged = [
        replace(m, agrees=m.side == whole.side and (m.lobe == lobe or mm <= _SAME_PLACE_MM))
        for m, mm in distances_mm.items()
    ]
    return replace(whole, region=region, members=tuple(judged))


def _separate(dipole: Dipole, sources: SourceSpace, head: Head) -> SeparateSource:
    position_mm = sources.positions_mm[dipole.source]
    size = float(sources.sizes[list(dipole.extent)].sum())
    return SeparateSource(
        as_point(position_mm),
        head.hemisphere_at(position_mm),
        head.atlas.regions_at(head.to_mni(position_mm[None]))[0].title,
        size / 1000 if size and sources.normals is None else None,
        size / 100 if size and sources.normals is not None else None,
    )
