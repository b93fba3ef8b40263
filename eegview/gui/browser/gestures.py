"""What the mouse does in the traces."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QFontMetricsF, QMouseEvent
from PySide6.QtWidgets import QMenu, QWidget

from eegview.gui import mark_commands
from eegview.gui.browser.paper import Paper
from eegview.gui.models.pointer import Dragged
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import add_action, popup_menu
from eegview.signals.peaks import snap_to_peak
from eegview.study.items import Mark
from eegview.study.marking import add_mark, move_mark, toggle_bad_sites

_PICK_PIXELS = 5
_SNAP_S = 0.06


class Gestures:
    def __init__(self, bench: Workbench, view: QWidget) -> None:
        self.moving: Mark | None = None
        """A mark where it is being dragged to."""
        self._bench, self._view = bench, view
        self._pressed: QPointF | None = None
        self._held: Mark | None = None
        self._is_drag = False

    def press(self, paper: Paper, event: QMouseEvent) -> None:
        point = event.position()
        if not paper.page.row_count:
            return
        if event.button() == Qt.MouseButton.RightButton:
            mark = self._handle_at(paper, point) or self._span_at(paper, point)
            if self._bench.pointer.span:
                self._span_menu().popup(event.globalPosition().toPoint())
            elif mark:
                menu = mark_commands.mark_menu(self._bench, mark, self._view)
                menu.popup(event.globalPosition().toPoint())
        elif event.button() == Qt.MouseButton.LeftButton and point.x() < paper.area.left():
            self._toggle_bad(paper, point)
        elif event.button() == Qt.MouseButton.LeftButton:
            self._pressed, self._is_drag = point, False
            above = point.y() < paper.area.top()
            self._held = self._handle_at(paper, point) or (
                self._span_at(paper, point) if above else None
            )

    def move(self, paper: Paper, event: QMouseEvent) -> None:
        point, pointer = event.position(), self._bench.pointer
        if not paper.page.row_count:
            return
        inside = paper.area.contains(point)
        pointer.hover(paper.time_at(point.x()) if inside else None, paper.row_at(point.y()))
        if self._pressed is None:
            shape = Qt.CursorShape.CrossCursor if inside else Qt.CursorShape.PointingHandCursor
            on_mark = self._handle_at(paper, point)
            self._view.setCursor(Qt.CursorShape.SizeHorCursor if on_mark else shape)
            return
        self._is_drag |= abs(point.x() - self._pressed.x()) > _PICK_PIXELS
        from_s, to_s = paper.time_at(self._pressed.x()), paper.time_at(point.x())
        if self._is_drag and self._held:
            self.moving = self._moved(paper, self._held, from_s, to_s)
        elif self._is_drag:
            title = paper.page.shown.traces[paper.row_at(self._pressed.y())].title
            pointer.set_span(Dragged(min(from_s, to_s), max(from_s, to_s), title))

    def release(self, paper: Paper, event: QMouseEvent) -> None:
        bench, point, moved = self._bench, self._pressed, self.moving
        self._pressed = self.moving = None
        if point is None or (recording := bench.document.recording) is None:
            return
        if moved:
            bench.document.change(lambda study: move_mark(study, recording, moved))
        if self._held:
            bench.selection.select_mark(self._held)
        elif self._is_drag or not paper.area.contains(point):
            return
        elif bench.pointer.span:
            bench.pointer.set_span(None)
        else:
            self._click(paper, point, bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))

    def _moved(self, paper: Paper, mark: Mark, from_s: float, to_s: float) -> Mark:
        """A span that is held by one end changes its length."""
        for end_s, other_s in ((mark.stop_s, mark.time_s), (mark.time_s, mark.stop_s)):
            if mark.duration_s and abs(paper.x_of(end_s) - paper.x_of(from_s)) <= _PICK_PIXELS:
                length_s = max(round(abs(to_s - other_s), 6), 0.01)
                return replace(mark, time_s=min(to_s, other_s), duration_s=length_s)
        return replace(mark, time_s=mark.time_s + to_s - from_s)

    def _marks(self, paper: Paper) -> list[Mark]:
        study = self._bench.document.study
        return study.marks_between(paper.page.start_s, paper.page.stop_s) if study else []

    def _handle_at(self, paper: Paper, point: QPointF) -> Mark | None:
        marks = {
            abs(paper.x_of(time_s) - point.x()): mark
            for mark in self._marks(paper)
            for time_s in (mark.time_s, mark.stop_s)
        }
        return marks[min(marks)] if marks and min(marks) <= _PICK_PIXELS else None

    def _span_at(self, paper: Paper, point: QPointF) -> Mark | None:
        time_s = paper.time_at(point.x())
        return next((m for m in self._marks(paper) if m.time_s <= time_s <= m.stop_s), None)

    def _click(self, paper: Paper, point: QPointF, exact: bool) -> None:
        page, selection, review = paper.page, self._bench.selection, self._bench.review
        time_s, index = paper.time_at(point.x()), paper.row_at(point.y())
        reach_s = max(_SNAP_S, _PICK_PIXELS * page.length_s / paper.area.width())
        proposal = next((p for p in review.proposals if abs(p.time_s - time_s) < reach_s), None)
        stretch = next((s for s in page.stretches if s.start_s <= time_s < s.stop_s), None)
        if proposal and not exact:
            review.show(proposal)
        elif stretch is not None:
            if not exact:
                # A spike's tip often lies in a neighbour's row.
                near = range(max(index - 1, 0), min(index + 2, page.rows_shown))
                rows = [row for row in near if page.shown.traces[row].kind == "eeg"] or [index]
                time_s, best = snap_to_peak(stretch.data[rows], stretch.times_s, time_s, reach_s)
                index = rows[best]
            channel = page.shown.traces[index].title
            self._bench.document.change(
                lambda study: selection.select_mark(
                    add_mark(study, selection.group_id, time_s, channel)
                )
            )

    def _toggle_bad(self, paper: Paper, point: QPointF) -> None:
        """Of a derivation's two electrodes, the one whose name is under the pointer."""
        trace = paper.page.shown.traces[paper.row_at(point.y())]
        font = self._view.font()
        font.setPixelSize(round(paper.label_size))
        second_at = (
            paper.area.left() - 4 - QFontMetricsF(font).horizontalAdvance(trace.sites[-1].name)
        )
        site = trace.sites[-1 if point.x() >= second_at - 2 else 0]
        if trace.kind in ("eeg", "mag", "grad"):
            self._bench.document.change(lambda study: toggle_bad_sites(study, [site.key]))

    def _span_menu(self) -> QMenu:
        bench, menu = self._bench, popup_menu(self._view)
        add_action(menu, "Artefact", partial(mark_commands.mark_span, bench, "artefact"))
        add_action(menu, "Discharge", partial(mark_commands.mark_span, bench, "discharge"))
        add_action(menu, "Find atoms", partial(mark_commands.find_atoms, bench))
        return menu
