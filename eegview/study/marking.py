"""Edits of marks and groups. Each is one step of undo."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from eegview.core.errors import InputError
from eegview.study.items import Group, Mark
from eegview.study.study import Study

DEFAULT_GROUP = "spikes"
SAME_EVENT_S = 0.02


def unused_group(study: Study, name: str = DEFAULT_GROUP) -> Group:
    """A group, not yet in the study, with a name of its own."""
    taken = {group.name for group in study.groups}
    names = itertools.chain([name], (f"{name} {number}" for number in itertools.count(2)))
    return Group(next(candidate for candidate in names if candidate not in taken))


def add_mark(study: Study, group_id: str | None, time_s: float, channel: str = "") -> Mark:
    """Marking the same spike again returns the mark that it has. A first mark makes its group."""
    for mark in study.marks_of(group_id):
        if abs(mark.time_s - time_s) < SAME_EVENT_S:
            return mark
    group = study.get(Group, group_id) or unused_group(study)
    mark = Mark(group.id, round(time_s, 6), channel)
    study.edit("Mark spike", put=[mark] if group.id == group_id else [group, mark])
    return mark


def group_with_marks(study: Study, name: str, times_s: Sequence[float]) -> Group:
    """The group with just these marks; it is added unless the study has it already."""
    wanted = tuple(sorted(times_s))
    for group in study.groups:
        if group.name.startswith(name) and study.inputs_of(group.id).times_s == wanted:
            return group
    group = unused_group(study, name)
    study.edit("Add marks", put=[group, *(Mark(group.id, time_s) for time_s in wanted)])
    return group


def rename_group(study: Study, group: Group, name: str) -> None:
    name = name.strip()
    if not name or any(other.name == name and other.id != group.id for other in study.groups):
        raise InputError(f"A group needs a name of its own; '{name}' is empty or taken.")
    study.edit("Rename group", put=[replace(group, name=name)])


def delete_group(study: Study, group: Group) -> None:
    study.edit("Delete group", remove=[group, *study.marks_of(group.id)])
