"""Annotations as groups of marks, and back."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from eegview.signals.epochs import check_inside
from eegview.signals.recording import Annotation, Recording
from eegview.study.items import SPAN_KINDS, Group, GroupKind, Item, Mark
from eegview.study.marking import DEFAULT_NAMES, unused_name
from eegview.study.study import Study

_SPIKE = re.compile(r"spike|sharp|\bspk|\bieds?\b|\bsw\b|epileptiform|discharge", re.IGNORECASE)
_DENIED = re.compile(r"\b(no|not|non|false)\b|vertex|wicket|benign|detect(or|ion)", re.IGNORECASE)
_ARTEFACT = re.compile(r"art[ei]fa[ck]t|^bad([_ ]|$)", re.IGNORECASE)
_STIMULUS = re.compile(r"^(stim|status|trig|sti\b)", re.IGNORECASE)
_DROPPED, _UNREVIEWED = " (dropped)", " (unreviewed)"
_SHORTEST_SPAN_S = 0.3


@dataclass(frozen=True)
class Labelled:
    """The annotations that share a label. `kind` is None where the label does not say."""

    name: str
    kind: GroupKind | None
    annotations: tuple[Annotation, ...]
    is_unreviewed: bool = False

    @property
    def has_spans(self) -> bool:
        return all(annotation.duration_s > 0 for annotation in self.annotations)

    def or_spikes(self) -> "Labelled":
        """For a file that is known to hold marks, whatever it calls them."""
        is_long = all(a.duration_s >= _SHORTEST_SPAN_S for a in self.annotations)
        return replace(self, kind=self.kind or ("discharge" if is_long else "spike"))


def by_label(annotations: Iterable[Annotation]) -> list[Labelled]:
    """Labels that differ only in case, in spacing or in how an accent is encoded are one."""
    sets: dict[str, list[Annotation]] = {}
    for annotation in sorted(annotations, key=lambda annotation: annotation.time_s):
        words = unicodedata.normalize("NFC", _bare(annotation.text)).casefold().split()
        sets.setdefault(" ".join(words), []).append(annotation)
    return [_labelled(members) for members in sets.values()]


def spikes_at(name: str, times_s: Iterable[float], is_unreviewed: bool = False) -> Labelled:
    annotations = tuple(Annotation(time_s, 0.0, name) for time_s in sorted(set(times_s)))
    return Labelled(name, "spike", annotations, is_unreviewed)


def ready_made_groups(recording: Recording) -> list[Labelled]:
    return [
        Labelled(ready.name or "average", "stimulus", (Annotation(ready.zero_s, 0.0, ready.name),))
        for ready in recording.averages
    ]


def plan_groups(
    study: Study, recording: Recording, sets: Sequence[Labelled]
) -> list[tuple[Group, list[Mark]]]:
    """A group for each set: one that already has just these marks, or else a new one."""
    taken, planned = {group.name for group in study.groups}, []
    for labelled in sets:
        kind = labelled.kind or "spike"
        group = Group(unused_name(labelled.name, taken), kind, labelled.is_unreviewed)
        marks = list(
            {_place(m): m for a in labelled.annotations if (m := _mark(group, a))}.values()
        )
        for mark in marks:
            check_inside(recording, mark.time_s)
        for old in study.groups:
            same_marks = {_place(m) for m in study.marks_of(old.id)} == {_place(m) for m in marks}
            if old.name.startswith(labelled.name) and old.kind == kind and same_marks:
                group, marks = old, study.marks_of(old.id)
        taken.add(group.name)
        planned.append((group, marks))
    return planned


def add_groups(study: Study, planned: Sequence[tuple[Group, list[Mark]]]) -> None:
    items: list[Item] = []
    for group, marks in planned:
        items += [group, *marks]
    study.edit("Import marks", put=items)


def annotations_of(study: Study) -> list[Annotation]:
    """The reader's marks. Proposals are not among them."""
    annotations = [
        Annotation(mark.time_s, mark.duration_s, _label(group) + _DROPPED * mark.is_dropped)
        for group in study.groups
        for mark in study.marks_of(group.id)
    ]
    return sorted(annotations, key=lambda annotation: annotation.time_s)


def _label(group: Group) -> str:
    """An artefact must not come back as a discharge because its group was renamed."""
    pattern = {"artefact": _ARTEFACT, "stimulus": _STIMULUS}.get(group.kind)
    return (
        group.title if not pattern or pattern.search(group.name) else f"{group.kind} {group.title}"
    )


def _bare(text: str) -> str:
    return text.strip().removesuffix(_DROPPED) or DEFAULT_NAMES["spike"]


def _labelled(annotations: list[Annotation]) -> Labelled:
    title = _bare(annotations[0].text)
    name = title.removesuffix(_UNREVIEWED)
    labelled = Labelled(name, None, tuple(annotations), name != title)
    if _ARTEFACT.search(name):
        return replace(labelled, kind="artefact")
    if _STIMULUS.search(name):
        return replace(labelled, kind="stimulus")
    is_spike = annotations[0].text.strip() and _SPIKE.search(name) and not _DENIED.search(name)
    return labelled.or_spikes() if is_spike else labelled


def _mark(group: Group, annotation: Annotation) -> Mark:
    duration_s = annotation.duration_s if group.kind in SPAN_KINDS else 0.0
    is_dropped = annotation.text.strip().endswith(_DROPPED)
    return Mark(group.id, annotation.time_s, "", duration_s, is_dropped)


def _place(mark: Mark) -> tuple[float, float, bool]:
    return round(mark.time_s, 6), round(mark.duration_s, 6), mark.is_dropped
