"""The selected result over time: at the cursor and in each VOI, or the traced atoms' waveforms."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from eegview.core.arrays import Floats
from eegview.evaluation.propagation import time_course
from eegview.gui import theme
from eegview.gui.browser.curves import polygon_of
from eegview.gui.containment import contained
from eegview.gui.drawing import draw_hint, draw_text, draw_upright, set_font_size
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import observe
from eegview.report import colours, wording
from eegview.study.source_map import SourceMap


class CourseView(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._curves: list[tuple[str, str, Floats]] | None = None
        self.setMinimumSize(160, 90)
        self.setToolTip(
            "Click a place in any view for its time course. Click here to go to a time."
        )
        observe(self._forget, bench.scene.space_changed, bench.selection.position_changed)
        observe(self._forget, bench.measures.changed, bench.viewing.theme_changed)
        observe(lambda: self.update(), bench.selection.latency_changed, bench.scene.frame_changed)

    @property
    def curves(self) -> list[tuple[str, str, Floats]]:
        """Name, colour and values."""
        source_map, one = self._bench.scene.source_map, self._bench.measures.selected
        if source_map is None or source_map.estimate.is_static:
            return []
        if self._curves is None:
            at_mm = source_map.positions_mm - self._bench.selection.position_mm
            places = [("Cursor", theme.now.ink, np.linalg.norm(at_mm, axis=1))]
            for voi, distances_mm in one.voi_distances_mm.items() if one else ():
                places.append((voi.name, theme.on_paper(colours.VOIS[voi.kind]), distances_mm))
            courses = ((n, c, time_course(source_map.estimate, mm)) for n, c, mm in places)
            self._curves = [
                (name, colour, course) for name, colour, course in courses if course is not None
            ]
        return self._curves

    @property
    def _area(self) -> QRectF:
        return QRectF(self.rect()).adjusted(6, 18, -6, -16)

    def _forget(self) -> None:
        self._curves = None
        self.update()

    @contained
    def paintEvent(self, event: QPaintEvent) -> None:
        source_map, result = self._bench.scene.source_map, self._bench.scene.result
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.now.paper))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            set_font_size(painter, 11)
            if source_map and result and result.variant == "trace":
                self._draw_atoms(painter, source_map)
            elif source_map and self.curves:
                self._draw_courses(painter, source_map)
            else:
                hint = "For a time course, click the cortex in a result that changes over time."
                draw_hint(painter, QRectF(self.rect()), hint)

    def _draw_courses(self, painter: QPainter, source_map: SourceMap) -> None:
        area, estimate, left = self._area, source_map.estimate, self._area.left()
        top = 9
        highest = max(float(course.max()) for _, _, course in self.curves) or 1.0
        ends_s, ends = estimate.times_s[[0, -1]], (area.left(), area.right())
        for name, colour, course in self.curves:
            painter.setPen(QPen(QColor(colour), 1.5))
            x, y = (
                np.interp(estimate.times_s, ends_s, ends),
                area.bottom() - course / highest * area.height(),
            )
            painter.drawPolyline(polygon_of(x, y))
            if left + painter.fontMetrics().horizontalAdvance(name) > self.width():
                left, top = area.left(), top + 14
            draw_text(painter, left, top, name, colour, "left")
            left += painter.fontMetrics().horizontalAdvance(name) + 10
        scale = f"{wording.short_number(highest)} {estimate.unit}"
        draw_text(painter, area.right(), area.top() + 6, scale, theme.now.faint, "right")
        for end, time_s, anchor in zip(ends, ends_s, ("left", "right"), strict=True):
            draw_text(
                painter,
                end,
                area.bottom() + 8,
                wording.milliseconds(time_s),
                theme.now.faint,
                anchor,
            )
        now = float(np.interp(self._bench.selection.latency_s, ends_s, ends))
        draw_upright(painter, now, area, theme.now.ink, dashed=True)

    def _draw_atoms(self, painter: QPainter, source_map: SourceMap) -> None:
        area, waves = self._area, source_map.average / np.abs(source_map.average).max()
        width, now = (
            area.width() / len(waves),
            source_map.estimate.index_at(self._bench.selection.latency_s),
        )
        for index, wave in enumerate(waves):
            colour = theme.now.overlay if index == now else theme.now.ink
            x = area.left() + width * (index + np.linspace(0.04, 0.96, len(wave)))
            draw_text(painter, x.mean(), 9, str(index + 1), colour)
            painter.drawPolyline(polygon_of(x, area.center().y() + wave * area.height() / 2))
        draw_text(
            painter,
            area.left(),
            area.bottom() + 8,
            "0.5 s each, negative up",
            theme.now.faint,
            "left",
        )

    @contained
    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    @contained
    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if (source_map := self._bench.scene.source_map) and not source_map.estimate.is_static:
            share, times_s = (
                (event.position().x() - self._area.left()) / self._area.width(),
                source_map.estimate.times_s,
            )
            self._bench.selection.set_latency(
                float(times_s[int(np.clip(share, 0, 0.9999) * len(times_s))])
            )
