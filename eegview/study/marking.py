"""Edits of marks and groups. Each is one step of undo."""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import replace

from eegview.core.errors import InputError
from eegview.signals.epochs import check_inside
from eegview.signals.recording import Recording
from eegview.study.items import SPAN_KINDS, Group, GroupKind, Item, Mark
from eegview.study.study import Study

DEFAULT_NAMES: dict[GroupKind, str] = {
    "spike": "spikes",
    "discharge": "discharges",
    "stimulus": "stimuli",
    "artefact": "artefacts",
}
SAME_EVENT_S = 0.02


def unused_name(name: str, taken: Collection[str]) -> str:
    names = itertools.chain([name], (f"{name} {number}" for number in itertools.count(2)))
    return next(candidate for candidate in names if candidate not in taken)


def unused_group(study: Study, name: str = "", kind: GroupKind = "spike") -> Group:
    """A group, not yet in the study, with a name of its own."""
    return Group(unused_name(name or DEFAULT_NAMES[kind], {g.name for g in study.groups}), kind)


def receiving_group(study: Study, selected_id: str | None, kind: GroupKind) -> Group:
    """The selected group if it takes this kind, else the newest that does, else a new one."""
    fitting = [group for group in study.groups if group.kind == kind and not group.is_unreviewed]
    fallback = fitting[-1] if fitting else unused_group(study, kind=kind)
    return next((group for group in fitting if group.id == selected_id), fallback)


def dominant_group(study: Study) -> Group | None:
    """The most frequent of several spike groups."""
    counts = {
        group: sum(not mark.is_dropped for mark in study.marks_of(group.id))
        for group in study.groups
        if group.kind == "spike" and study.marks_of(group.id)
    }
    return max(counts, key=lambda group: counts[group]) if len(counts) > 1 else None


def add_mark(study: Study, group_id: str | None, time_s: float, channel: str = "") -> Mark:
    """Marking the same spike again returns the mark that it has. A first mark makes its group."""
    group = receiving_group(study, group_id, "spike")
    for mark in study.marks_of(group.id):
        if abs(mark.time_s - time_s) < SAME_EVENT_S:
            return mark
    mark = Mark(group.id, round(time_s, 6), channel)
    study.edit("Mark spike", put=[group, mark])
    return mark


def add_span(
    study: Study,
    recording: Recording,
    group_id: str | None,
    kind: GroupKind,
    start_s: float,
    stop_s: float,
) -> Mark:
    """Ends that lie in a gap are drawn in to the signal."""
    inside = [(max(a, start_s), min(b, stop_s)) for a, b in recording.segments_s]
    if not (inside := [(a, b) for a, b in inside if a < b]):
        raise InputError("That stretch holds no signal.")
    start_s, stop_s = inside[0][0], inside[-1][1]
    group = receiving_group(study, group_id, kind)
    mark = Mark(group.id, round(start_s, 6), duration_s=round(stop_s - start_s, 6))
    study.edit(f"Mark {kind}", put=[group, mark])
    return mark


def move_mark(study: Study, recording: Recording, moved: Mark) -> None:
    check_inside(recording, moved.time_s)
    study.edit("Move mark", put=[replace(moved, time_s=round(moved.time_s, 6))])


def can_hold(group: Group, other: Group) -> bool:
    """Spans and instants do not mix, nor the detector's marks and the reader's."""
    same_shape = (group.kind in SPAN_KINDS) == (other.kind in SPAN_KINDS)
    return same_shape and not group.is_unreviewed and group.id != other.id


def relabel(study: Study, marks: Sequence[Mark], group: Group) -> None:
    study.edit("Relabel", put=[group, *(replace(mark, group_id=group.id) for mark in marks)])


def toggle_dropped(study: Study, mark: Mark) -> None:
    title = "Restore event" if mark.is_dropped else "Drop event"
    study.edit(title, put=[replace(mark, is_dropped=not mark.is_dropped)])


def merge_groups(study: Study, group: Group, into: Group) -> None:
    if group.is_unreviewed or not can_hold(into, group):
        raise InputError(f"“{group.title}” and “{into.title}” hold different kinds of mark.")
    moved: list[Item] = [replace(mark, group_id=into.id) for mark in study.marks_of(group.id)]
    moved += [replace(marked, group_id=into.id) for marked in study.atoms_of(group.id)]
    study.edit("Merge groups", put=moved, remove=[group])


def split_group(
    study: Study,
    group: Group,
    marks: Sequence[Mark],
    labels: Sequence[int],
    channels: Sequence[str],
) -> int:
    """The most frequent part, label 0, stays. Marks edited since they were sorted stay too."""
    taken, parts = {other.name for other in study.groups}, {}
    for label in sorted(set(labels) - {0}):
        name = unused_name(f"{channels[label]} spikes", taken)
        taken.add(name)
        parts[label] = Group(name, group.kind, group.is_unreviewed)
    moved = [
        replace(mark, group_id=parts[label].id)
        for mark, label in zip(marks, labels, strict=True)
        if label and study.get(Mark, mark.id) == mark
    ]
    if moved:
        study.edit("Split group", put=[*parts.values(), *moved])
    return len(parts) + 1 if moved else 1


def rename_group(study: Study, group: Group, name: str) -> None:
    name = name.strip()
    if not name or any(other.name == name and other.id != group.id for other in study.groups):
        raise InputError(f"A group needs a name of its own; '{name}' is empty or taken.")
    study.edit("Rename group", put=[replace(group, name=name)])


def confirm_group(study: Study, group: Group) -> None:
    study.edit("Confirm group", put=[replace(group, is_unreviewed=False)])


def delete_group(study: Study, group: Group) -> None:
    study.edit("Delete group", remove=[group, *study.marks_of(group.id), *study.atoms_of(group.id)])


def toggle_bad_sites(study: Study, sites: Collection[str]) -> None:
    bad = tuple(sorted(set(study.settings.bad_sites) ^ set(sites)))
    study.edit("Bad channel", put=[replace(study.settings, bad_sites=bad)])
