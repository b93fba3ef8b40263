"""The EEG browser."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QLineEdit, QScrollBar, QWidget

from eegview.gui.browser.controls import BrowserControls
from eegview.gui.browser.overview import Overview
from eegview.gui.browser.trace_view import TraceView
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import column, row


class BrowserPanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.controls = BrowserControls(bench.page)
        self.traces = TraceView(bench)
        self.overview = Overview(bench)
        self.go_to = QLineEdit(placeholderText="Go to (s)")
        self.go_to.setToolTip("Seconds from the recording's start (Ctrl+G)")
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
            time_s = float(text.replace(",", ".").rstrip(" s"))
        except ValueError:
            time_s = -1
        if 0 <= time_s <= page.duration_s:
            self._bench.notices.set("error", None)
            page.centre_on(time_s)
            self.go_to.clear()
            self.traces.setFocus()
        else:
            self._bench.notices.error(f"“{text}” is not a time from 0 to {page.duration_s:g} s.")
