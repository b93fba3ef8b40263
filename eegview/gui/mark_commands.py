"""What the menus and keys do to marks and groups. They act only on a mark that is in sight."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QInputDialog, QMenu, QWidget

from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import add_action, popup_menu
from eegview.study import marking
from eegview.study.items import Group, GroupKind, Mark
from eegview.study.study import Study


def new_group(bench: Workbench) -> None:
    if study := bench.document.study:
        group = marking.unused_group(study)
        if bench.document.change(lambda study: study.edit("New group", put=[group])):
            bench.selection.select_group(group.id)


def delete_mark(bench: Workbench) -> None:
    if mark := _mark_in_sight(bench):
        bench.document.change(lambda study: study.edit("Delete mark", remove=[mark]))


def drop_mark(bench: Workbench) -> None:
    if mark := _mark_in_sight(bench):
        bench.document.change(lambda study: marking.toggle_dropped(study, mark))


def nudge_mark(bench: Workbench, samples: int) -> None:
    if (mark := _mark_in_sight(bench)) and (recording := bench.document.recording):
        moved = replace(mark, time_s=mark.time_s + samples / recording.rate_hz)
        bench.document.change(lambda study: marking.move_mark(study, recording, moved))


def step_mark(bench: Workbench, direction: int) -> None:
    study, current, page = bench.document.study, _mark_in_sight(bench), bench.page
    if study is None:
        return
    now_s = current.time_s if current else page.start_s - 1e-9 if direction > 0 else page.stop_s
    marks = study.marks_of(bench.selection.group_id)[::direction]
    if following := next((mark for mark in marks if (mark.time_s - now_s) * direction > 0), None):
        bench.selection.select_mark(following)


def mark_span(bench: Workbench, kind: GroupKind) -> None:
    selection, recording = bench.selection, bench.document.recording
    if (span := bench.pointer.span) is None or recording is None:
        bench.notices.error(f"Drag across the traces first, to say where the {kind} is.")
    elif bench.document.change(
        lambda study: selection.select_mark(
            marking.add_span(study, recording, selection.group_id, kind, span.start_s, span.stop_s)
        )
    ):
        bench.pointer.set_span(None)


def find_atoms(bench: Workbench) -> None:
    """Of the dragged stretch, else of the selected discharge, else of the page."""
    span, mark = bench.pointer.span, _mark_in_sight(bench)
    if span:
        bench.atoms.decompose(span.start_s, span.stop_s)
    elif mark and mark.duration_s:
        bench.atoms.decompose(mark.time_s, mark.stop_s)
    elif bench.page.stretches:
        longest = max(bench.page.stretches, key=lambda stretch: stretch.data.shape[1])
        bench.atoms.decompose(longest.start_s, longest.stop_s)
    bench.pointer.set_span(None)
    bench.pointer.hover(None)


def ask_label(bench: Workbench, parent: QWidget) -> None:
    if mark := _mark_in_sight(bench):
        menu = popup_menu(parent)
        _add_labels(menu, bench, mark, parent)
        menu.popup(QCursor.pos())
        menu.setActiveAction(menu.actions()[0])


def mark_menu(bench: Workbench, mark: Mark, parent: QWidget) -> QMenu:
    bench.selection.select_mark(mark)
    menu = popup_menu(parent)
    _add_labels(menu.addMenu("Relabel as"), bench, mark, parent)
    dropping = "Restore to the average" if mark.is_dropped else "Drop from the average"
    add_action(menu, dropping, partial(drop_mark, bench))
    if not mark.duration_s:
        add_action(menu, "Find more like this", bench.review.find_similar)
    add_action(menu, "Delete", partial(delete_mark, bench))
    return menu


def group_menu(bench: Workbench, group: Group, parent: QWidget) -> QMenu:
    study, menu = bench.document.study, popup_menu(parent)
    assert study is not None
    bench.selection.select_group(group.id)

    def add(target: QMenu, text: str, action: Callable[[Study], object]) -> None:
        add_action(target, text, partial(bench.document.change, action))

    add_action(menu, "Rename…", partial(_rename, bench, group, parent))
    if group.is_unreviewed:
        add(menu, "Confirm these as my marks", partial(marking.confirm_group, group=group))
    if group.kind == "spike":
        add_action(menu, "Sort by topography", bench.review.split)
        add_action(menu, "Split in two", partial(bench.review.split, 2))
    others = [other for other in study.groups if marking.can_hold(other, group)]
    if others and not group.is_unreviewed:
        merging = menu.addMenu("Merge into")
        for other in others:
            add(merging, other.title, partial(marking.merge_groups, group=group, into=other))
    add(menu, "Delete group", partial(marking.delete_group, group=group))
    return menu


def _mark_in_sight(bench: Workbench) -> Mark | None:
    mark, page = bench.selection.mark, bench.page
    return mark if mark and mark.touches(page.start_s, page.stop_s) else None


def _add_labels(menu: QMenu, bench: Workbench, mark: Mark, parent: QWidget) -> None:
    study = bench.document.study
    own = study.get(Group, mark.group_id) if study else None
    if study is None or own is None:
        return

    def move_to(group: Group) -> None:
        bench.document.change(lambda study: marking.relabel(study, [mark], group))

    def move_to_new() -> None:
        name, accepted = QInputDialog.getText(parent, "New label", "Name")
        if accepted:
            move_to(marking.unused_group(study, name.strip(), own.kind))

    for group in study.groups:
        if marking.can_hold(group, own):
            add_action(menu, group.title, partial(move_to, group))
    add_action(menu, "New label…", move_to_new)


def _rename(bench: Workbench, group: Group, parent: QWidget) -> None:
    name, accepted = QInputDialog.getText(parent, "Rename group", "Name", text=group.name)
    if accepted:
        bench.document.change(lambda study: marking.rename_group(study, group, name))
