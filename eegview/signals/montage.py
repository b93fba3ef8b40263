"""Montages: which combinations of channels the reader sees."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import Literal

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.resources import resource
from eegview.signals.filters import Band
from eegview.signals.potentials import Potentials, electrode_potentials, read_mixed
from eegview.signals.recording import ChannelKind, Recording, Site, Stretch

Side = Literal["left", "right", "midline"]
Chains = Sequence[Sequence[str]]

AVERAGE = "Average"
AS_RECORDED = "As recorded"


@dataclass(frozen=True, eq=False)
class Trace:
    title: str
    kind: ChannelKind
    side: Side
    weights: Floats
    """One for each channel of the recording."""


@dataclass(frozen=True, eq=False)
class Montage:
    name: str
    traces: tuple[Trace, ...]

    def read(
        self, recording: Recording, start_s: float, stop_s: float, band: Band
    ) -> list[Stretch]:
        weights = np.array([trace.weights for trace in self.traces])
        used = np.flatnonzero(np.any(weights != 0, axis=0))
        return read_mixed(recording, tuple(used.tolist()), weights[:, used], start_s, stop_s, band)

    def rows(self, first: int, stop: int) -> "Montage":
        return replace(self, traces=self.traces[first:stop])


def montages_for(recording: Recording) -> list[Montage]:
    """The montages that this recording's electrodes allow, with other channels at the bottom."""
    potentials = electrode_potentials(recording)
    recorded = _recorded_traces(recording)
    others = [trace for trace in recorded if trace.kind != "eeg"]
    weights = np.zeros((len(potentials.sites), len(recording.channels)))
    weights[:, potentials.channels] = potentials.matrix
    derived = {
        name: _chain_traces(potentials, weights, chains)
        for name, chains in _standard_chains().items()
    }
    derived[AVERAGE] = _average_traces(potentials, weights)
    montages = [
        Montage(name, (*traces, *others)) for name, traces in derived.items() if len(traces) > 2
    ]
    return [*montages, Montage(AS_RECORDED, tuple(recorded))]


def side_of(*sites: Site) -> Side:
    """Odd numbers lie on the left; a derivation across the midline has no side."""
    numbers = [re.search(r"\d+", site.electrode or "") for site in sites]
    parities = {int(number[0]) % 2 for number in numbers if number}
    return "left" if parities == {1} else "right" if parities == {0} else "midline"


@cache
def _standard_chains() -> dict[str, Chains]:
    return json.loads(resource("montages.json").read_text(encoding="utf-8"))


def _recorded_traces(recording: Recording) -> list[Trace]:
    traces = []
    for channel, weights in zip(recording.channels, np.eye(len(recording.channels)), strict=True):
        ends = [channel.reference] if channel.reference and channel.is_bipolar else []
        traces.append(Trace(channel.title, channel.kind, side_of(channel.site, *ends), weights))
    return traces


def _chain_traces(potentials: Potentials, weights: Floats, chains: Chains) -> list[Trace]:
    """Each chain links the electrodes that are present, stepping over those that are not."""
    row_of = {site.key: row for row, site in enumerate(potentials.sites)}
    traces = []
    for chain in chains:
        rows = [row_of[key] for key in chain if key in row_of]
        for plus, minus in pairwise(rows):
            if potentials.islands[plus] == potentials.islands[minus]:
                sites = potentials.sites[plus], potentials.sites[minus]
                title = "-".join(site.name for site in sites)
                difference = np.round(weights[plus] - weights[minus], 9)
                traces.append(Trace(title, "eeg", side_of(*sites), difference))
    return traces


def _average_traces(potentials: Potentials, weights: Floats) -> list[Trace]:
    return [
        Trace(f"{site.name}-Av", "eeg", side_of(site), row)
        for site, row in zip(potentials.sites, weights, strict=True)
    ]
