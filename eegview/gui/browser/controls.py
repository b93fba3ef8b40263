"""Montage, filters, sensitivity and page length."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QComboBox, QWidget

from eegview.gui.models.page import LENGTHS_S, ROWS_A_PAGE, SENSITIVITIES, SPEEDS_MM_S, Page
from eegview.gui.widgets import STRETCH, combo, row, set_choices, show_choice

_FILTERS = {
    "low_hz": ("HP", "High-pass filter", (0.1, 0.3, 0.5, 1.0, 1.6, 3.0, 5.0)),
    "high_hz": ("LP", "Low-pass filter", (15.0, 30.0, 40.0, 70.0, 100.0, 200.0)),
    "notch_hz": ("Notch", "Mains filter", (50.0, 60.0)),
}


class BrowserControls(QWidget):
    def __init__(self, page: Page) -> None:
        super().__init__()
        self._page = page
        self.montage = combo("Montage (keys 1 to 9)", [], page.set_montage)
        self.montage.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.filters = {field: self._filter_box(field) for field in _FILTERS}
        self.sensitivity = combo("Sensitivity (up and down keys)", [], page.set_sensitivity)
        self.sensitivity.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._time_bases = {f"{s:g} s page": partial(page.set_length, s) for s in LENGTHS_S}
        self._time_bases |= {f"{v:g} mm/s": partial(page.set_speed, v) for v in SPEEDS_MM_S}
        self.length = combo(
            "Page length (+ and − keys), or paper speed",
            [(text, text) for text in self._time_bases],
            lambda text: self._time_bases[text](),
        )
        rows = [(f"{count} rows", count) for count in ROWS_A_PAGE]
        self.rows = combo("Channels on a page (Ctrl+Up, Ctrl+Down)", rows, page.set_most_rows)
        boxes = self.montage, *self.filters.values(), self.sensitivity, self.length, self.rows
        self.setLayout(row(*boxes, STRETCH, margin=3, spacing=4))
        page.changed.connect(self._show_page)

    def _filter_box(self, field: str) -> QComboBox:
        prefix, title, corners_hz = _FILTERS[field]
        return combo(
            f"{title}, zero-phase. For display only: spikes are analysed at 1–70 Hz.",
            [(f"{prefix} off", None), *((f"{prefix} {hz:g} Hz", hz) for hz in corners_hz)],
            lambda hz: self._page.set_band(replace(self._page.band, **{field: hz})),
        )

    def _show_page(self) -> None:
        page = self._page
        set_choices(self.montage, [(m.name, m.name) for m in page.montages], page.shown.name)
        self.rows.setVisible(page.row_count > ROWS_A_PAGE[0])
        for field, box in self.filters.items():
            show_choice(box, getattr(page.band, field))
        near = [step for step in SENSITIVITIES if 1 / 15 <= step / page.uv_per_mm <= 15]
        set_choices(self.sensitivity, [(f"{step:g} µV/mm", step) for step in near], page.uv_per_mm)
        show_choice(
            self.length, f"{page.mm_per_s:g} mm/s" if page.mm_per_s else f"{page.length_s:g} s page"
        )
