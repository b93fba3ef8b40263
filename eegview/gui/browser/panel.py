"""The EEG browser."""

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QLineEdit, QScrollBar, QWidget

from eegview.gui.browser.controls import BrowserControls
from eegview.gui.browser.overview import Overview
from eegview.gui.browser.trace_view import TraceView
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import column, row
from eegview.io.clock_times import parse_time

_DAY_S = 86400.0


class BrowserPanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.controls = BrowserControls(bench.page)
        self.traces = TraceView(bench)
        self.overview = Overview(bench)
        self.go_to = QLineEdit(placeholderText="Go to")
        self.go_to.setToolTip("Seconds from the start, or a clock time like 14:05:09 (Ctrl+G)")
        self.go_to.setFixedWidth(72)
        self.go_to.returnPressed.connect(self._on_go_to)
        self._channels = QScrollBar(Qt.Orientation.Vertical)
        self._channels.setToolTip("More channels")
        self._channels.valueChanged.connect(bench.page.set_first_row)
        middle = row(self.traces, self._channels, spacing=0)
        self.setLayout(
            column(self.controls, middle, row(self.go_to, self.overview, spacing=0), spacing=0)
        )
        bench.page.changed.connect(self._show_page)

    def _show_page(self) -> None:
        page = self._bench.page
        with QSignalBlocker(self._channels):
            self._channels.setRange(0, page.row_count - page.rows_shown)
            self._channels.setPageStep(page.rows_shown)
            self._channels.setValue(page.first_row)
        self._channels.setVisible(page.row_count > page.rows_shown)

    def _on_go_to(self) -> None:
        page, text = self._bench.page, self.go_to.text()
        try:
            time_s = self._parse(text)
        except ValueError:
            time_s = -1
        if 0 <= time_s <= page.duration_s:
            self._bench.notices.set("error", None)
            page.centre_on(time_s)
            self.go_to.clear()
            self.traces.setFocus()
        else:
            span = f"{page.time_text(0, 0)} to {page.time_text(page.duration_s, 0)}"
            self._bench.notices.error(f"“{text}” is not a time from {span}.")

    def _parse(self, text: str) -> float:
        written, recording = parse_time(text), self._bench.document.recording
        if written is None:
            return float(text.replace(",", ".").rstrip(" s"))
        if written.of_day_s is None or recording is None or recording.start is None:
            raise ValueError(text)
        start = recording.start
        midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)
        first_s = (float(written.of_day_s) - (start - midnight).total_seconds()) % _DAY_S
        # In a recording of several days, the one nearest to the page.
        days_s = np.arange(first_s, max(recording.duration_s, first_s + 1), _DAY_S)
        return float(days_s[np.argmin(np.abs(days_s - self._bench.page.start_s))])
