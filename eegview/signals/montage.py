"""Montages: which combinations of channels the reader sees."""

import json
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from typing import Literal

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.resources import resource
from eegview.signals.filters import Band
from eegview.signals.potentials import electrode_potentials, read_mixed
from eegview.signals.recording import ChannelKind, Recording, Site, Stretch

Side = Literal["left", "right", "midline"]
Pair = tuple[str, str]
"""Two site keys; the second may be `AVERAGE_KEY`."""

AVERAGE_KEY = "Av"
STANDARD = ("Longitudinal bipolar", "Transverse bipolar", "Average", "Ear", "Cz", "As recorded")
_EARS = {"left": ("A1", "M1"), "right": ("A2", "M2")}
_DENSE = 40


@dataclass(frozen=True, eq=False)
class Trace:
    title: str
    kind: ChannelKind
    sites: tuple[Site, ...]
    """Those named in the title, in its order."""
    weights: Floats
    """One for each channel of the recording."""

    @cached_property
    def side(self) -> Side:
        return side_of(*self.sites)


@dataclass(frozen=True, eq=False)
class Montage:
    name: str
    traces: tuple[Trace, ...]

    @cached_property
    def weights(self) -> Floats:
        return np.array([trace.weights for trace in self.traces])

    def read(
        self, recording: Recording, start_s: float, stop_s: float, band: Band
    ) -> list[Stretch]:
        used = np.flatnonzero(np.any(self.weights != 0, axis=0))
        matrix = self.weights[:, used]
        return read_mixed(recording, tuple(used.tolist()), matrix, start_s, stop_s, band)

    def rows(self, first: int, stop: int) -> "Montage":
        return _rows(self, first, stop)


@lru_cache(maxsize=2)
def _rows(montage: Montage, first: int, stop: int) -> Montage:
    return replace(montage, traces=montage.traces[first:stop])


def montages_for(
    recording: Recording,
    bad_sites: Collection[str] = (),
    own: Mapping[str, Sequence[Pair]] | None = None,
) -> list[Montage]:
    """Those that the recording's electrodes allow, with its other channels at the bottom."""
    deriver = _Deriver(recording, bad_sites)
    recorded = _recorded_traces(recording)
    others = [trace for trace in recorded if trace.kind != "eeg"]
    sites = deriver.sites
    recipes: dict[str, Iterable[Pair]] = {
        name: [pair for chain in chains for pair in pairwise(k for k in chain if k in sites)]
        for name, chains in _standard_chains().items()
    }
    ordered = _reading_order(list(sites))
    recipes["Average"] = [(key, AVERAGE_KEY) for key in ordered]
    recipes["Ear"] = [(key, ear) for key in ordered if (ear := _ear_for(sites[key], sites))]
    recipes["Cz"] = [(key, "Cz") for key in ordered]
    montages = []
    for name, pairs in recipes.items():
        if len(traces := deriver.traces(pairs)) > 2:
            montages.append(Montage(name, (*traces, *others)))
    montages.append(Montage(STANDARD[-1], tuple(recorded)))
    for name, pairs in (own or {}).items():
        if traces := deriver.traces(pairs):
            montages.append(Montage(name, (*traces, *others)))
    return montages


def side_of(*sites: Site) -> Side:
    """Odd numbers lie on the left; a derivation across the midline has no side."""
    numbers = [re.search(r"\d+", site.electrode or "") for site in sites]
    parities = {int(number[0]) % 2 for number in numbers if number}
    return "left" if parities == {1} else "right" if parities == {0} else "midline"


class _Deriver:
    def __init__(self, recording: Recording, bad_sites: Collection[str]) -> None:
        potentials = electrode_potentials(recording)
        self.sites = {site.key: site for site in potentials.sites}
        self._row = {key: row for row, key in enumerate(self.sites)}
        self._islands = potentials.islands
        self._weights = np.zeros((len(self.sites), len(recording.channels)))
        self._weights[:, potentials.channels] = potentials.matrix
        good = np.array([key not in bad_sites for key in self.sites], bool)
        self._averages = {}
        for island in np.unique(self._islands):
            members = self._weights[(self._islands == island) & good]
            self._averages[island] = members.sum(axis=0) / max(len(members), 1)

    def traces(self, pairs: Iterable[Pair]) -> list[Trace]:
        """Pairs that the recording cannot give are skipped."""
        traces = []
        for plus, minus in pairs:
            row, other = self._row.get(plus), self._row.get(minus)
            if row is None or row == other:
                continue
            site = self.sites[plus]
            if minus == AVERAGE_KEY:
                weights = self._weights[row] - self._averages[self._islands[row]]
                traces.append(Trace(f"{site.name}-Av", "eeg", (site,), weights.round(12)))
            elif other is not None and self._islands[row] == self._islands[other]:
                sites = site, self.sites[minus]
                weights = self._weights[row] - self._weights[other]
                traces.append(Trace(f"{site.name}-{sites[1].name}", "eeg", sites, weights.round(9)))
        return traces


@cache
def _standard_chains() -> dict[str, list[list[str]]]:
    return json.loads(resource("montages.json").read_text(encoding="utf-8"))


def _reading_order(keys: list[str]) -> list[str]:
    """Clinical caps follow the longitudinal chains; dense ones keep the file's order."""
    chained = [key for chain in _standard_chains()[STANDARD[0]] for key in chain if key in keys]
    return keys if len(keys) > _DENSE else list(dict.fromkeys([*chained, *keys]))


def _ear_for(site: Site, present: Collection[str]) -> str | None:
    """The ear on the same side; the midline takes the left, and a lone ear serves both sides."""
    ears = _EARS["right"] + _EARS["left"] if side_of(site) == "right" else sum(_EARS.values(), ())
    return next((ear for ear in ears if ear in present and site.key not in ears), None)


def _recorded_traces(recording: Recording) -> list[Trace]:
    traces = []
    for channel, weights in zip(recording.channels, np.eye(len(recording.channels)), strict=True):
        ends = [channel.reference] if channel.reference and channel.is_bipolar else []
        traces.append(Trace(channel.title, channel.kind, (channel.site, *ends), weights))
    return traces
