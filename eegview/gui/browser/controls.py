"""Montage, filters, sensitivity and page length."""

from dataclasses import replace

from PySide6.QtWidgets import QComboBox, QWidget

from eegview.gui.models.page import LENGTHS_S, SENSITIVITIES, Page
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
        lengths = [(f"{length_s:g} s page", length_s) for length_s in LENGTHS_S]
        self.length = combo("Page length (+ and − keys)", lengths, page.set_length)
        boxes = self.montage, *self.filters.values(), self.sensitivity, self.length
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
        montages = [(montage.name, index) for index, montage in enumerate(page.montages)]
        set_choices(self.montage, montages, page.montage_index)
        for field, box in self.filters.items():
            show_choice(box, getattr(page.band, field))
        near = [step for step in SENSITIVITIES if 1 / 15 <= step / page.uv_per_mm <= 15]
        set_choices(self.sensitivity, [(f"{step:g} µV/mm", step) for step in near], page.uv_per_mm)
        show_choice(self.length, page.length_s)
