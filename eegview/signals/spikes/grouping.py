"""Sorting marked events by their topography."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.progress import SILENT, Progress
from eegview.signals.epochs import check_inside
from eegview.signals.filters import apply_band
from eegview.signals.potentials import Potentials
from eegview.signals.recording import Recording
from eegview.signals.spikes.blocks import SHARP_BAND
from eegview.signals.spikes.clustering import cluster_fields, event_field, main_field
from eegview.signals.spikes.transients import FIELD_S

_CONTEXT_S = 0.3


@dataclass(frozen=True)
class Grouping:
    labels: tuple[int, ...]
    """One for each event; 0 is the most frequent topography."""
    channels: tuple[str, ...]
    """For each label, the name of the site where that group is largest."""


def group_by_topography(
    recording: Recording,
    potentials: Potentials,
    times_s: Sequence[float],
    count: int | None = None,
    progress: Progress = SILENT,
) -> Grouping:
    """Without a `count`, there are as many groups as there are distinct fields."""
    fields = []
    for index, time_s in enumerate(times_s):
        if index % 50 == 0:
            progress.report(index / len(times_s), "Grouping by topography")
        fields.append(_field_at(recording, potentials, time_s))
    units = np.reshape(fields, (len(fields), len(potentials.sites)))
    labels = cluster_fields(units, potentials.sites, count)
    largest = [np.argmax(np.abs(main_field(units[labels == label]))) for label in np.unique(labels)]
    progress.report(1.0, "Grouping by topography")
    return Grouping(tuple(labels.tolist()), tuple(potentials.sites[row].name for row in largest))


def _field_at(recording: Recording, potentials: Potentials, time_s: float) -> Floats:
    """In the sharp band, where blinks and slow waves do not distort it."""
    check_inside(recording, time_s)
    stretches = recording.read(time_s - _CONTEXT_S, time_s + _CONTEXT_S, potentials.channels)
    own = next((s for s in stretches if time_s < s.stop_s), stretches[-1])
    sharp = apply_band(potentials.matrix @ np.nan_to_num(own.data), own.rate_hz, SHARP_BAND)
    distance_s = np.abs(own.times_s - time_s)
    return event_field(sharp[:, distance_s <= max(FIELD_S[1], distance_s.min())])
