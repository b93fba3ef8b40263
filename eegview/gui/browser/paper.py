"""The sheet that the traces are drawn on: its geometry, grid, labels and scale bar."""

from dataclasses import dataclass

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from eegview.gui import theme
from eegview.gui.drawing import draw_text, draw_upright, round_step, set_font_size, ticks
from eegview.gui.models.page import Page
from eegview.gui.models.workbench import Workbench
from eegview.signals.montage import Trace

_SMALLEST_LABEL = 8


@dataclass(frozen=True)
class Paper:
    bench: Workbench
    area: QRectF
    pixels_per_mm: float

    @property
    def page(self) -> Page:
        return self.bench.page

    @property
    def row_height(self) -> float:
        return max(self.area.height(), 1) / (self.page.rows_shown + 1)

    @property
    def label_size(self) -> float:
        return min(max(self.row_height, _SMALLEST_LABEL), 12)

    def x_of(self, time_s: float) -> float:
        share = (time_s - self.page.start_s) / self.page.length_s
        return self.area.left() + share * self.area.width()

    def time_at(self, x: float) -> float:
        share = min(max((x - self.area.left()) / self.area.width(), 0), 1)
        return self.page.start_s + share * self.page.length_s

    def y_of(self, row: int) -> float:
        return self.area.top() + (row + 1) * self.row_height

    def row_at(self, y: float) -> int:
        row = round((y - self.area.top()) / self.row_height) - 1
        return min(max(row, 0), self.page.rows_shown - 1)

    def band(self, start_s: float, stop_s: float, margin: float = 0) -> QRectF:
        left, right, area = self.x_of(start_s) - margin, self.x_of(stop_s) + margin, self.area
        return QRectF(left, area.top(), right - left, area.height()) & area

    def is_bad(self, trace: Trace) -> bool:
        return any(site.key in self.bench.document.cleaning.bad_sites for site in trace.sites)

    def colour_of(self, trace: Trace) -> str:
        if self.is_bad(trace):
            return theme.now.bad_channel
        return theme.now.of_side(trace.side) if trace.kind == "eeg" else theme.now.other_channel


def draw_paper(painter: QPainter, paper: Paper) -> None:
    """Gaps in the recording stay grey."""
    page, area = paper.page, paper.area
    painter.fillRect(area, QColor(theme.now.grid))
    for stretch in page.stretches:
        painter.fillRect(paper.band(stretch.start_s, stretch.stop_s, 1), QColor(theme.now.paper))
    set_font_size(painter, 11)
    recording = paper.bench.document.recording
    start = recording.start if recording and page.shows_clock else None
    shift_s = start.microsecond / 1e6 if start else 0.0  # ticks fall on the clock's whole seconds
    step_s = round_step(page.length_s * (80 if start else 55) / max(area.width(), 1))
    for time_s in ticks(page.start_s + shift_s, page.stop_s + shift_s, min(step_s, 1.0)):
        draw_upright(painter, paper.x_of(time_s - shift_s), area, theme.now.grid)
    for time_s in ticks(page.start_s + shift_s, page.stop_s + shift_s - step_s / 4, step_s):
        text = page.time_text(
            time_s - shift_s + 1e-6, 0 if step_s >= 1 else 1 if step_s >= 0.1 else 2
        )
        draw_text(painter, paper.x_of(time_s - shift_s), area.bottom() + 9, text, theme.now.faint)
    set_font_size(painter, paper.label_size)
    every = int(_SMALLEST_LABEL * 0.9 / paper.row_height) + 1
    for row, trace in list(enumerate(page.shown.traces))[::every]:
        title = painter.fontMetrics().elidedText(trace.title, Qt.TextElideMode.ElideRight, 68)
        draw_text(painter, area.left() - 4, paper.y_of(row), title, paper.colour_of(trace), "right")


def draw_scale(painter: QPainter, paper: Paper) -> None:
    page, area = paper.page, paper.area
    height_uv, width_s = round_step(page.uv_per_mm * 6), round_step(page.length_s / 20)
    height = height_uv / page.uv_per_mm * paper.pixels_per_mm
    width = width_s / page.length_s * area.width()
    speed = area.width() / paper.pixels_per_mm / page.length_s
    x, top = area.right() - 8, area.top() + 4
    lines = f"−{height_uv:g} µV ↑", f"{width_s:g} s, at {speed:.0f} mm/s"
    room = max(width, *(painter.fontMetrics().horizontalAdvance(line) for line in lines)) + 14
    backing = QRectF(x - room + 6, top - 2, room, height + 21)
    painter.fillRect(backing, theme.translucent(theme.now.paper, 215))
    painter.setPen(QPen(QColor(theme.now.ink), 2))
    painter.drawLines(
        [QLineF(x, top, x, top + height), QLineF(x - width, top + height, x, top + height)]
    )
    draw_text(painter, x - 4, top + height / 2, lines[0], theme.now.ink, "right")
    draw_text(painter, x, top + height + 11, lines[1], theme.now.ink, "right")
