"""What the menus and keys do to marks and groups."""

from eegview.gui.models.workbench import Workbench
from eegview.study.marking import unused_group


def new_group(bench: Workbench) -> None:
    if study := bench.document.study:
        group = unused_group(study)
        if bench.document.change(lambda study: study.edit("New group", put=[group])):
            bench.selection.select_group(group.id)


def delete_mark(bench: Workbench) -> None:
    """Only a mark that the user can see."""
    mark, page = bench.selection.mark, bench.page
    if mark is not None and page.start_s <= mark.time_s < page.stop_s:
        bench.document.change(lambda study: study.edit("Delete mark", remove=[mark]))


def step_mark(bench: Workbench, direction: int) -> None:
    study, current, page = bench.document.study, bench.selection.mark, bench.page
    if study is None:
        return
    now_s = page.start_s if direction > 0 else page.stop_s
    if current is not None and page.start_s <= current.time_s < page.stop_s:
        now_s = current.time_s
    marks = study.marks_of(bench.selection.group_id)[::direction]
    if following := next((mark for mark in marks if (mark.time_s - now_s) * direction > 0), None):
        bench.selection.select_mark(following)
