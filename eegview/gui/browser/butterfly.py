"""The group's average, all channels on top of one another, negative up."""

import numpy as np
from PySide6.QtCore import QMargins, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter

from eegview.gui import theme
from eegview.gui.browser.curves import Curves, reduce_to_pixels
from eegview.gui.containment import contained
from eegview.gui.drawing import draw_hint, draw_text, draw_upright, round_step, set_font_size, ticks
from eegview.gui.models.workbench import Workbench
from eegview.gui.plot import Plot
from eegview.gui.widgets import observe
from eegview.report.wording import short_number
from eegview.signals.montage import side_of


class Butterfly(Plot):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(QMargins(4, 18, 6, 16), invertY=True)
        self._bench = bench
        self._curves = Curves(smooth=True)
        self._limit_uv = 1.0
        self.box.addItem(self._curves)
        self.setMinimumSize(130, 70)
        self.setToolTip("Left electrodes are blue, right ones red. Click to move the time cursor.")
        observe(self._show_average, bench.group_average.changed, bench.viewing.theme_changed)
        observe(self.redraw, bench.selection.latency_changed, bench.document.edited)

    def _show_average(self) -> None:
        self._curves.clear()
        if average := self._bench.group_average.average:
            first_s, last_s = average.span_s
            shown = slice(average.index_at(first_s - 0.1), average.index_at(last_s + 0.15) + 1)
            times_s, data = reduce_to_pixels(average.times_s[shown], average.data[:, shown], 500)
            self._limit_uv = float(np.abs(data).max()) or 1.0
            self._curves.add(times_s, data, [theme.now.of_side(side_of(s)) for s in average.sites])
            limit = 1.05 * self._limit_uv
            self.box.setRange(xRange=(times_s[0], times_s[-1]), yRange=(-limit, limit))
        self.redraw()

    def paint_over(self, painter: QPainter) -> None:
        model, selection, area = self._bench.group_average, self._bench.selection, self.area
        if model.average is None:
            hint = (
                model.problem or "Click a spike in the EEG. The average of the marks appears here."
            )
            draw_hint(painter, QRectF(self.rect()), hint)
            return
        set_font_size(painter, 11)
        title = f"{selection.group.title if selection.group else ''}: {model.caption}"
        title = painter.fontMetrics().elidedText(
            title, Qt.TextElideMode.ElideLeft, int(area.width())
        )
        draw_text(painter, area.left(), 9, title, theme.now.ink, "left")
        scale = f"−{short_number(self._limit_uv)} {model.average.sites[0].unit}"
        draw_text(painter, area.right(), area.top() + 8, scale, theme.now.faint, "right")
        start_s, stop_s = self.box.viewRange()[0]
        step_s = round_step((stop_s - start_s) * 44 / max(area.width(), 1))
        for time_s in ticks(start_s + step_s / 3, stop_s - step_s / 3, step_s):
            text = short_number(time_s * 1000) if time_s else "0 ms"
            draw_text(
                painter, self.to_pixel(time_s, 0).x(), area.bottom() + 8, text, theme.now.faint
            )
        draw_upright(painter, self.to_pixel(selection.latency_s, 0).x(), area, theme.now.cursor)

    @contained
    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    @contained
    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        average = self._bench.group_average.average
        if average is not None and event.buttons() & Qt.MouseButton.LeftButton:
            index = average.index_at(self.to_data(event.position()).x())
            self._bench.selection.set_latency(float(average.times_s[index]))
