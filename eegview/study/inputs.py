"""What a study's present state asks of the analysis."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from eegview.signals.background import Span
from eegview.signals.ica import Removal, as_matrix, without
from eegview.signals.recording import Recording
from eegview.study.anatomy_items import TEMPLATE
from eegview.study.items import Cleaning, Group, GroupInputs, Ica, Result
from eegview.study.placement import geometry_of
from eegview.study.scans import head_model_of
from eegview.study.study import Study


def inputs_of(study: Study, group_id: str | None) -> GroupInputs:
    group = study.get(Group, group_id)
    marks = [mark for mark in study.marks_of(group_id) if not mark.is_dropped]
    return GroupInputs(
        fingerprint=study.link.fingerprint if study.link else "",
        cleaning=cleaning_of(study),
        kind=group.kind if group else "spike",
        spans_s=tuple((mark.time_s, mark.stop_s) for mark in marks),
        artefacts_s=artefacts_of(study),
        atoms=tuple(study.atoms_of(group_id)),
        is_unreviewed=bool(group and group.is_unreviewed),
    )


def is_current(study: Study, result: Result) -> bool:
    now = inputs_of(study, result.group_id)
    setup, model = result.setup, head_model_of(study)
    return (
        result.inputs == (now if setup.signal.startswith("atoms") else replace(now, atoms=()))
        and setup.head in (TEMPLATE, model and model.id)
        and setup.electrodes == geometry_of(study, setup.head).electrodes_digest
    )


def artefacts_of(study: Study) -> tuple[Span, ...]:
    groups = [group for group in study.groups if group.kind == "artefact"]
    return tuple(sorted((m.time_s, m.stop_s) for group in groups for m in study.marks_of(group.id)))


def cleaning_of(study: Study) -> Cleaning:
    settings, ica = study.settings, study.get(Ica, Ica.id)
    removal = None
    if ica and ica.removed:
        rows = list(ica.removed)
        pairs = zip(ica.components.channels, ica.sites, strict=True)
        bad = [channel for channel, site in pairs if site in settings.bad_sites]
        removal = Removal(
            ica.components.channels,
            as_matrix(np.array(ica.components.patterns)[rows]),
            # Rounded, so that another machine's arithmetic does not put results out of date.
            as_matrix(ica.components.filters(bad)[rows].astype(np.float32)),
        )
    return Cleaning(settings.gain, settings.bad_sites, removal)


def cleaned(stored: Recording, cleaning: Cleaning) -> Recording:
    recording = replace(stored, gain=cleaning.gain)
    return without(recording, cleaning.removal) if cleaning.removal else recording


def channels_at(recording: Recording, sites: Collection[str]) -> list[int]:
    """A bipolar channel is spoilt by either of its ends."""
    return [
        index
        for index, channel in enumerate(recording.channels)
        if channel.site.key in sites
        or (channel.is_bipolar and channel.reference and channel.reference.key in sites)
    ]
