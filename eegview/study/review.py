"""Spike candidates: finding them, and the reader's verdicts."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eegview.core.errors import InputError
from eegview.signals.potentials import Potentials, electrode_potentials
from eegview.signals.recording import Recording
from eegview.signals.spikes.candidate import Candidate
from eegview.study.inputs import channels_at
from eegview.study.items import Cleaning, Group, Item, Mark, Proposal
from eegview.study.marking import unused_name
from eegview.study.study import Study

_SAME_DISCHARGE_S = 0.12


def good_potentials(recording: Recording, cleaning: Cleaning) -> Potentials:
    potentials = electrode_potentials(recording, channels_at(recording, cleaning.bad_sites))
    if len(potentials.sites) < 2:
        raise InputError(
            f"{recording.name} has too few known EEG electrodes. Channels must bear 10-20 names "
            "such as Fp1 or T3, or start with EEG."
        )
    return potentials


def group_names(candidates: Sequence[Candidate]) -> dict[int, str]:
    """Each topography is named after the electrode where most of its spikes are largest."""
    names: dict[int, str] = {}
    for group in sorted({candidate.group for candidate in candidates}):
        channels = Counter(c.channel for c in candidates if c.group == group)
        names[group] = unused_name(f"{channels.most_common(1)[0][0]} spikes", names.values())
    return names


def open_proposals(study: Study) -> list[Proposal]:
    """Best first."""
    return sorted((p for p in study.all(Proposal) if not p.is_rejected), key=lambda p: -p.score)


def propose(study: Study, candidates: Sequence[Candidate], group_name: str = "") -> int:
    """Replace the open proposals. What the reader has marked or rejected is not asked again."""
    spikes = [g for g in study.groups if g.kind == "spike" and not g.is_unreviewed]
    settled_s = [mark.time_s for group in spikes for mark in study.marks_of(group.id)]
    settled_s += [proposal.time_s for proposal in study.all(Proposal) if proposal.is_rejected]
    edges_s = np.sort([-np.inf, *settled_s, np.inf])
    names = group_names(candidates)
    proposals = []
    for candidate in candidates:
        after = np.searchsorted(edges_s, candidate.time_s)
        if np.abs(edges_s[after - 1 : after + 1] - candidate.time_s).min() > _SAME_DISCHARGE_S:
            name = group_name or names[candidate.group]
            time_s = round(candidate.time_s, 6)
            proposals.append(Proposal(time_s, candidate.channel, candidate.score, name))
    study.edit("Propose spikes", put=proposals, remove=open_proposals(study))
    return len(proposals)


def accept(study: Study, proposals: Sequence[Proposal]) -> list[Mark]:
    groups = {g.name: g for g in study.groups if g.kind == "spike" and not g.is_unreviewed}
    taken = {group.name for group in study.groups}
    new: list[Item] = []
    for name in dict.fromkeys(proposal.group_name for proposal in proposals):
        # The name may belong to a group of another kind; then a stand-in is used every time.
        free = unused_name(name, taken - groups.keys())
        if free not in groups:
            groups[free] = Group(free)
            new.append(groups[free])
        groups[name] = groups[free]
    marks = [Mark(groups[p.group_name].id, p.time_s, p.channel) for p in proposals]
    study.edit("Accept", put=[*new, *marks], remove=proposals)
    return marks


def reject(study: Study, proposals: Sequence[Proposal]) -> None:
    study.edit("Reject", put=[replace(proposal, is_rejected=True) for proposal in proposals])
