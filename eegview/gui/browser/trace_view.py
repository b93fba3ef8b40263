"""The EEG traces, negative up."""

import numpy as np
from PySide6.QtCore import QLineF, QMargins, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen, QResizeEvent, QWheelEvent

from eegview.gui import theme
from eegview.gui.browser.curves import Curves, reduce_to_pixels
from eegview.gui.drawing import (
    draw_hint,
    draw_text,
    draw_upright,
    round_step,
    set_font_size,
    ticks,
)
from eegview.gui.models.workbench import Workbench
from eegview.gui.plot import Plot
from eegview.gui.widgets import observe
from eegview.signals.montage import Trace
from eegview.signals.peaks import snap_to_peak
from eegview.study.items import Mark
from eegview.study.marking import add_mark

_PICK_PIXELS = 5
_SNAP_S = 0.06


class TraceView(Plot):
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._page = bench, bench.page
        self._curves = Curves()
        super().__init__(QMargins(72, 16, 6, 18), invertY=True)
        self.box.addItem(self._curves)
        self.setMinimumHeight(160)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._page.changed.connect(self._lay_out)
        selection = bench.selection
        observe(self.redraw, bench.document.edited, selection.mark_changed)
        observe(self.redraw, selection.latency_changed, bench.group_average.changed)

    @property
    def pixels_per_mm(self) -> float:
        """Remote desktops report absurd sizes; those fall back to 96 dots an inch."""
        dots = self.physicalDpiY()
        return (dots if 60 <= dots <= 220 else 96) / 25.4

    def x_of(self, time_s: float) -> float:
        area = self.area
        return area.left() + (time_s - self._page.start_s) / self._page.length_s * area.width()

    def _lay_out(self) -> None:
        page, traces = self._page, self._page.shown.traces
        self.box.setRange(xRange=(page.start_s, page.stop_s), yRange=(-1, max(len(traces), 1)))
        self._curves.clear()
        row_mm = max(self.area.height(), 1) / (len(traces) + 1) / self.pixels_per_mm
        for stretch in page.stretches:
            width = self.x_of(stretch.stop_s) - self.x_of(stretch.start_s)
            pixels = max(round(width * self.devicePixelRatioF()), 1)
            times_s, data = reduce_to_pixels(stretch.times_s, stretch.data, pixels)
            data = data - (0 if page.band.low_hz else np.median(data, axis=1, keepdims=True))
            rows = data / (page.uv_per_mm * row_mm)
            for index, trace in enumerate(traces):
                if trace.kind != "eeg":  # kept within its own row, whatever its unit
                    rows[index] /= max(np.abs(rows[index]).max() / 0.8, 1)
            # The y axis points down, so positive voltages do.
            heights = np.clip(rows, -len(traces), len(traces)) + np.arange(len(traces))[:, None]
            self._curves.add(times_s, heights, [_colour(trace) for trace in traces])
        self.redraw()

    def paint_under(self, painter: QPainter) -> None:
        page, area = self._page, self.area
        if not page.row_count:
            return
        painter.fillRect(area, QColor(theme.GRID))
        for stretch in page.stretches:
            left, right = self.x_of(stretch.start_s), self.x_of(stretch.stop_s)
            span = QRectF(left, area.top(), right - left, area.height())
            painter.fillRect(span.adjusted(-1, 0, 1, 0) & area, QColor(theme.PAPER))
        set_font_size(painter, 11)
        step_s = round_step(page.length_s * 55 / max(area.width(), 1))
        for time_s in ticks(page.start_s, page.stop_s, min(step_s, 1.0)):
            draw_upright(painter, self.x_of(time_s), area, theme.GRID)
        for time_s in ticks(page.start_s, page.stop_s - step_s / 4, step_s):
            draw_text(painter, self.x_of(time_s), area.bottom() + 9, f"{time_s:g} s", theme.FAINT)
        set_font_size(painter, np.clip(area.height() / (page.rows_shown + 1), 8, 12))
        for index, trace in enumerate(page.shown.traces):
            title = painter.fontMetrics().elidedText(trace.title, Qt.TextElideMode.ElideRight, 68)
            y = self.to_pixel(0, index).y()
            draw_text(painter, area.left() - 4, y, title, _colour(trace), "right")

    def paint_over(self, painter: QPainter) -> None:
        if not self._page.row_count:
            draw_hint(painter, self.area, "There is no recording to show.")
            return
        set_font_size(painter, 11)
        self._paint_marks(painter)
        self._paint_scale(painter)

    def _paint_marks(self, painter: QPainter) -> None:
        study, selection, area = self._bench.document.study, self._bench.selection, self.area
        assert study is not None
        groups = {group.id: (index, group.name) for index, group in enumerate(study.groups)}
        for mark in self._visible_marks():
            index, name = groups.get(mark.group_id, (0, ""))
            x, colour = self.x_of(mark.time_s), theme.group_colour(index)
            half = 7 if mark.id == selection.mark_id else 3
            band = QRectF(x - half, area.top(), 2 * half, area.height())
            painter.fillRect(band, theme.translucent(colour, 60))
            draw_upright(painter, x, area, colour)
            draw_text(painter, x, area.top() - 8, name, colour)
        average = self._bench.group_average.average
        for peak_s in average.event_times_s if average else ():
            if self._page.start_s <= peak_s + selection.latency_s < self._page.stop_s:
                x = self.x_of(peak_s + selection.latency_s)
                draw_upright(painter, x, area, theme.CURSOR, dashed=True)

    def _paint_scale(self, painter: QPainter) -> None:
        height_uv = round_step(self._page.uv_per_mm * 6)
        height = height_uv / self._page.uv_per_mm * self.pixels_per_mm
        x, top = self.area.right() - 8, self.area.top() + 4
        text = f"−{height_uv:g} µV ↑"
        width = painter.fontMetrics().horizontalAdvance(text) + 14
        backing = QRectF(x - width + 6, top - 2, width, height + 4)
        painter.fillRect(backing, theme.translucent(theme.PAPER, 215))
        painter.setPen(QPen(QColor(theme.INK), 2))
        painter.drawLine(QLineF(x, top, x, top + height))
        draw_text(painter, x - 4, top + height / 2, text, theme.INK, "right")

    def _visible_marks(self) -> list[Mark]:
        study, page = self._bench.document.study, self._page
        marks = study.all(Mark) if study else []
        return [mark for mark in marks if page.start_s <= mark.time_s < page.stop_s]

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not self.area.contains(event.position()):
            return
        marks = {abs(self.x_of(m.time_s) - event.position().x()): m for m in self._visible_marks()}
        hit = marks[min(marks)] if marks and min(marks) <= _PICK_PIXELS else None
        if event.button() == Qt.MouseButton.RightButton and hit:
            self._bench.document.change(lambda study: study.edit("Delete mark", remove=[hit]))
        elif event.button() == Qt.MouseButton.LeftButton and hit:
            self._bench.selection.select_mark(hit)
        elif event.button() == Qt.MouseButton.LeftButton:
            exact = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            self._mark(event.position(), exact)

    def _mark(self, pixel: QPointF, exact: bool) -> None:
        page, selection = self._page, self._bench.selection
        point = self.to_data(pixel)
        time_s, index = point.x(), min(max(round(point.y()), 0), page.rows_shown - 1)
        stretch = next((s for s in page.stretches if s.start_s <= time_s < s.stop_s), None)
        if stretch is None:
            return
        if not exact:
            reach_s = max(_SNAP_S, _PICK_PIXELS * page.length_s / self.area.width())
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

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._page.turn(-(event.angleDelta().y() or event.angleDelta().x()) / 1200)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self._lay_out()


def _colour(trace: Trace) -> str:
    return theme.SIDE_COLOURS[trace.side] if trace.kind == "eeg" else theme.OTHER_CHANNEL
