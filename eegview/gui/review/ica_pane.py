"""Independent components, each with its scalp map and its course over the page."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QShowEvent
from PySide6.QtWidgets import QScrollArea, QWidget

from eegview.core.errors import InputError
from eegview.gui import theme
from eegview.gui.browser.curves import polygon_of, reduce_to_pixels
from eegview.gui.browser.scalp_view import draw_head
from eegview.gui.containment import contained
from eegview.gui.drawing import draw_hint, draw_text, set_font_size
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import button, column, label, observe_lazily, row
from eegview.report.topographies import topography_of
from eegview.signals.potentials import electrode_potentials, read_mixed
from eegview.signals.recording import Stretch

ROW_PIXELS = 52
_LEFT_PIXELS = 170


class IcaPane(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.components = Components(bench)
        self.run_button = button(
            "Find components", bench.cleaner.run_ica, "Bad channels are left out", icon="search"
        )
        self._advice = label(role="hint", wrap=True)
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroller.setWidget(self.components)
        top = row(self.run_button, self._advice, margin=3)
        top.setStretch(1, 1)
        self.setLayout(column(top, scroller, spacing=0))
        observe_lazily(self, self._advise, bench.document.opened, bench.document.edited)

    def _advise(self) -> None:
        ica, text = self._bench.cleaner.ica, ""
        if ica is not None:
            text = "A click removes a component, and with it any spike that it holds."
            text += "" if ica.components.converged else " The fit did not converge."
        self._advice.setText(text)


class Components(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._courses: list[Stretch] = []
        observe_lazily(self, self._read, bench.page.changed, bench.document.edited)

    @contained
    def showEvent(self, event: QShowEvent) -> None:
        self._read()

    def _read(self) -> None:
        ica, document, page = self._bench.cleaner.ica, self._bench.document, self._bench.page
        self._courses = []
        if ica and document.stored and self.isVisible():
            recording = replace(document.stored, gain=document.cleaning.gain)
            channels, filters = ica.components.channels, ica.components.filters()
            with suppress(InputError):  # the browser says when the file cannot be read
                self._courses = read_mixed(
                    recording, channels, filters, page.start_s, page.stop_s, page.band
                )
            left_out = set(range(len(recording.channels))) - set(channels)
            self._potentials = electrode_potentials(recording, left_out)
        self.setMinimumHeight(ROW_PIXELS * len(ica.components.patterns) if ica else 0)
        self.update()

    @contained
    def paintEvent(self, event: QPaintEvent) -> None:
        ica = self._bench.cleaner.ica
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.now.paper))
            if ica is None or not self._courses:
                hint = "ICA separates blinks, eye movements and the heartbeat from the EEG."
                draw_hint(painter, QRectF(self.rect()), hint)
                return
            for index, hint in enumerate(ica.components.hints):
                area = QRectF(0, index * ROW_PIXELS, self.width(), ROW_PIXELS)
                if area.intersects(QRectF(event.rect())):
                    pattern = self._potentials.matrix @ ica.components.patterns[index]
                    sites = self._potentials.sites
                    if shown := topography_of(
                        self._bench.document.electrodes_mni_mm, sites, pattern, ""
                    ):
                        draw_head(painter, QRectF(0, area.top(), 80, ROW_PIXELS), shown)
                    self._draw_row(painter, area, index, hint, index in ica.removed)

    def _draw_row(
        self, painter: QPainter, area: QRectF, index: int, hint: str, removed: bool
    ) -> None:
        page, middle = self._bench.page, area.center().y()
        set_font_size(painter, 11)
        title = f"{index + 1}  {hint}?" if hint else str(index + 1)
        draw_text(painter, 84, middle - 8, title, theme.now.ink, "left")
        colour = theme.now.overlay if removed else theme.now.faint
        draw_text(painter, 84, middle + 8, "☑ removed" if removed else "☐ remove", colour, "left")
        width = max(area.width() - _LEFT_PIXELS - 6, 10)
        painter.setPen(QPen(QColor(theme.now.overlay if removed else theme.now.ink), 0))
        for course in self._courses:
            times_s, values = reduce_to_pixels(course.times_s, course.data[[index]], int(width))
            x = _LEFT_PIXELS + (times_s - page.start_s) / page.length_s * width
            centred = values[0] - np.median(values[0])
            scale = 0.48 * ROW_PIXELS / (np.abs(centred).max() or 1)
            painter.drawPolyline(polygon_of(x, middle + scale * centred))

    @contained
    def mousePressEvent(self, event: QMouseEvent) -> None:
        ica, index = self._bench.cleaner.ica, int(event.position().y() // ROW_PIXELS)
        if ica and index < len(ica.components.patterns):
            self._bench.cleaner.toggle_component(index)
