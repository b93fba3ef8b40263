"""Proposing spikes: sharp transients that no artefact explains."""

from dataclasses import replace

import numpy as np

from eegview.core.arrays import Floats, Mask
from eegview.core.progress import SILENT, Progress
from eegview.signals.potentials import Potentials
from eegview.signals.recording import Recording
from eegview.signals.spikes.blocks import Spans, read_blocks
from eegview.signals.spikes.candidate import Candidate, best_of_each_discharge
from eegview.signals.spikes.clustering import cluster_fields, event_field, kind_fields
from eegview.signals.spikes.heartbeat import without_heartbeat
from eegview.signals.spikes.scalp import Scalp
from eegview.signals.spikes.scoring import spike_score
from eegview.signals.spikes.transients import FIELD_S, measure, sharp_peaks

_CLEAR_SCORE = 7.0
_DOUBTFUL_SCORE = 5.0
_FEWEST_FOR_A_FOCUS = 3
_LIKE_A_FOCUS = 0.88


def detect_spikes(
    recording: Recording, potentials: Potentials, avoid: Spans = (), progress: Progress = SILENT
) -> list[Candidate]:
    """Candidates in time order, none within the (start_s, stop_s) spans to `avoid`."""
    scalp = Scalp.of(potentials)
    found, event_fields = [], []
    for recorded in read_blocks(recording, potentials, avoid, progress, "Looking for spikes"):
        block = without_heartbeat(recorded, sharp_peaks(recorded))
        for sample in sharp_peaks(block).tolist():
            transient = measure(block, scalp, sample)
            score = spike_score(transient, scalp)
            if score >= _DOUBTFUL_SCORE:
                channel = potentials.sites[transient.site].name
                found.append(Candidate(block.time_s(sample), channel, score, 0))
                event_fields.append(event_field(block.sharp[:, block.around(sample, *FIELD_S)]))
    if not found:
        return []
    fields, scores = np.array(event_fields), np.array([candidate.score for candidate in found])
    kept = np.array(best_of_each_discharge(found))
    kept = kept[_is_credible(fields[kept], scores[kept], potentials)]
    groups = cluster_fields(fields[kept], potentials.sites)
    return [replace(found[i], group=int(group)) for i, group in zip(kept, groups, strict=True)]


def _is_credible(fields: Floats, scores: Floats, potentials: Potentials) -> Mask:
    """As a reader would, accept a doubtful spike where clear ones have shown a focus."""
    is_clear = scores >= _CLEAR_SCORE
    labels = cluster_fields(fields[is_clear], potentials.sites)
    if not len(labels):
        return is_clear
    foci = kind_fields(fields[is_clear], labels)[np.bincount(labels) >= _FEWEST_FOR_A_FOCUS]
    return is_clear | (np.abs(fields @ foci.T) >= _LIKE_A_FOCUS).any(axis=1)
