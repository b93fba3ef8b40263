"""From recorded channels, whatever their references, to a potential at each electrode."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from eegview.core.arrays import Floats, Ints
from eegview.signals.filters import Band, apply_band
from eegview.signals.recording import Recording, Site, Stretch

NO_ISLAND = -1


@dataclass(frozen=True, eq=False)
class Potentials:
    """`matrix` turns the recording's `channels` into average-referenced potentials at `sites`.

    Sites that no chain of channels connects lie on different `islands`. The voltage between
    islands was never measured, so each island has its own average.
    """

    sites: tuple[Site, ...]
    channels: tuple[int, ...]
    matrix: Floats
    islands: Ints
    recorded: Floats
    """The other way: what the channels would record of given potentials."""
    projected_out: Floats | None = None

    @property
    def unmeasured(self) -> Floats:
        """What the data cannot show: a constant for each island, and the projectors' patterns."""
        constants = self.islands == np.setdiff1d(self.islands, NO_ISLAND)[:, None]
        removed = () if self.projected_out is None else self.projected_out
        return np.vstack([constants, *removed]).astype(float)

    def read(
        self, recording: Recording, start_s: float, stop_s: float, band: Band
    ) -> list[Stretch]:
        return read_mixed(recording, self.channels, self.matrix, start_s, stop_s, band)


def read_mixed(
    recording: Recording,
    channels: tuple[int, ...],
    matrix: Floats,
    start_s: float,
    stop_s: float,
    band: Band,
) -> list[Stretch]:
    """Filtered linear combinations of channels. No filter runs across a gap."""
    margin_s = band.settling_s
    stretches = []
    for raw in recording.read(start_s - margin_s, stop_s + margin_s, channels):
        filtered = apply_band(matrix @ raw.data, raw.rate_hz, band)
        stretches.append(Stretch(raw.start_s, raw.rate_hz, filtered).cut(start_s, stop_s))
    return [stretch for stretch in stretches if stretch.data.shape[1]]


def electrode_potentials(recording: Recording, leave_out: Collection[int] = ()) -> Potentials:
    """Of channels that repeat a derivation, the first serves."""
    derivations: dict[tuple[str, str | None], int] = {}
    sites: dict[str, Site] = {}
    for index in recording.indices_of("eeg"):
        channel = recording.channels[index]
        if index not in leave_out:
            reference_key = channel.reference.key if channel.reference else None
            derivations.setdefault((channel.site.key, reference_key), index)
            sites.setdefault(channel.site.key, channel.site)
    for index in derivations.values():
        channel = recording.channels[index]
        if channel.reference and channel.reference.electrode:
            sites.setdefault(channel.reference.key, channel.reference)

    # A reference that is no electrode is a node of the circuit, but gets no row in the result.
    nodes = list(dict.fromkeys([*sites, *(reference for _, reference in derivations)]))
    column = {node: position for position, node in enumerate(nodes)}
    incidence = np.zeros((len(derivations), len(nodes)))
    for row, (active, reference) in enumerate(derivations):
        incidence[row, column[active]] += 1
        incidence[row, column[reference]] -= 1
    if not sites:
        return Potentials((), (), np.zeros((0, 0)), np.zeros(0, int), np.zeros((0, 0)))
    islands = connected_components(incidence.T @ incidence != 0)[1][: len(sites)]
    together = islands[:, None] == islands
    centring = np.eye(len(sites)) - together / together.sum(axis=1)
    matrix = centring @ np.linalg.pinv(incidence, rtol=1e-9)[: len(sites)]
    channels = tuple(derivations.values())
    return Potentials(tuple(sites.values()), channels, matrix, islands, incidence[:, : len(sites)])
