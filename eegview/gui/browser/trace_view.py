"""The EEG traces, negative up."""

import numpy as np
from PySide6.QtCore import QEvent, QMargins, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QResizeEvent, QWheelEvent

from eegview.core.arrays import Floats
from eegview.gui import theme
from eegview.gui.browser import paper, trace_marks
from eegview.gui.browser.curves import Curves, reduce_to_pixels
from eegview.gui.browser.gestures import Gestures
from eegview.gui.containment import contained
from eegview.gui.drawing import draw_hint, set_font_size
from eegview.gui.models.workbench import Workbench
from eegview.gui.plot import Plot
from eegview.gui.widgets import observe
from eegview.signals.recording import Stretch


class TraceView(Plot):
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._page = bench, bench.page
        self._curves, self._overlay = Curves(), Curves(width=2)
        self._is_ready = False
        super().__init__(QMargins(72, 16, 6, 18), invertY=True)
        self._gestures = Gestures(bench, self)
        self.box.addItem(self._curves)
        self.box.addItem(self._overlay)
        self.setMinimumHeight(110)
        self.setMouseTracking(True)
        observe(self._lay_out, self._page.changed, bench.viewing.theme_changed)
        selection = bench.selection
        observe(self._lay_overlay, bench.atoms.picked_changed, selection.pane_changed)
        observe(self.redraw, bench.document.edited, selection.mark_changed, bench.review.changed)
        observe(self.redraw, selection.latency_changed, bench.group_average.changed)
        observe(self.redraw, bench.pointer.moved, bench.pointer.span_changed)
        self._is_ready = True

    @property
    def paper(self) -> paper.Paper:
        """Remote desktops report absurd sizes; those fall back to 96 dots an inch."""
        dots = self.physicalDpiY()
        return paper.Paper(self._bench, self.area, (dots if 60 <= dots <= 220 else 96) / 25.4)

    def _lay_out(self) -> None:
        page, traces = self._page, self._page.shown.traces
        self.box.setRange(xRange=(page.start_s, page.stop_s), yRange=(-1, max(len(traces), 1)))
        self._curves.clear()
        colours = [self.paper.colour_of(trace) for trace in traces]
        for stretch in page.stretches:
            self._curves.add(*self._heights(stretch, centred=not page.band.low_hz), colours)
        self._lay_overlay()

    def _lay_overlay(self) -> None:
        self._overlay.clear()
        page = self._page
        is_shown = self._bench.selection.pane == "Atoms" and page.row_count
        whole = self._bench.atoms.overlay(page.shown) if is_shown else None
        if whole and (overlay := whole.cut(page.start_s, page.stop_s)).data.size:
            times_s, heights = self._heights(overlay, centred=False)
            rows = np.flatnonzero(overlay.data.any(axis=1))
            self._overlay.add(times_s, heights[rows], [theme.now.overlay] * len(rows))
        self.redraw()

    def _heights(self, stretch: Stretch, centred: bool) -> tuple[Floats, Floats]:
        """In rows. The y axis points down, so positive voltages do."""
        sheet, traces = self.paper, self._page.shown.traces
        width = sheet.x_of(stretch.stop_s) - sheet.x_of(stretch.start_s)
        pixels = max(round(width * self.devicePixelRatioF()), 1)
        times_s, data = reduce_to_pixels(stretch.times_s, stretch.data, pixels)
        data = data - (np.median(data, axis=1, keepdims=True) if centred else 0)
        rows = data * sheet.pixels_per_mm / (self._page.uv_per_mm * sheet.row_height)
        for index, trace in enumerate(traces):
            if trace.kind != "eeg" or sheet.is_bad(trace):  # kept within its own row
                rows[index] /= max(np.abs(rows[index]).max() / 0.8, 1)
        return times_s, np.clip(rows, -len(traces), len(traces)) + np.arange(len(traces))[:, None]

    def paint_under(self, painter: QPainter) -> None:
        if self._page.row_count:
            paper.draw_paper(painter, self.paper)
            set_font_size(painter, 11)
            trace_marks.draw_marks(painter, self.paper, self._gestures.moving)

    def paint_over(self, painter: QPainter) -> None:
        if not self._page.row_count:
            draw_hint(painter, self.area, "There is no recording to show.")
            return
        set_font_size(painter, 11)
        paper.draw_scale(painter, self.paper)
        trace_marks.draw_measure(painter, self.paper)

    @contained
    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._gestures.press(self.paper, event)

    @contained
    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """The first click has done all there is to do."""

    @contained
    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._gestures.move(self.paper, event)
        self.redraw()

    @contained
    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._gestures.release(self.paper, event)
        self.redraw()

    @contained
    def leaveEvent(self, event: QEvent) -> None:
        self._bench.pointer.hover(None)

    @contained
    def wheelEvent(self, event: QWheelEvent) -> None:
        notches = (event.angleDelta().y() or event.angleDelta().x()) / 120
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._page.set_first_row(self._page.first_row - round(4 * notches))
        else:
            self._page.turn(-notches / 10)

    @contained
    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self._is_ready:
            self._page.set_width(self.area.width() / self.paper.pixels_per_mm)
            self._lay_out()
