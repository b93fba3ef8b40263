"""Which part of the EEG is on screen, and how it is shown."""

import math

from PySide6.QtCore import QObject, Signal

from eegview.gui.models.document import Document
from eegview.gui.models.notices import Notices
from eegview.gui.models.selection import Selection
from eegview.signals.filters import SPIKE_BAND, Band
from eegview.signals.montage import Montage, montages_for
from eegview.signals.recording import Stretch
from eegview.study.items import Settings
from eegview.study.study import Edit

LENGTHS_S = (1.0, 2.0, 5.0, 10.0, 15.0, 20.0, 30.0, 60.0)
SENSITIVITIES = tuple(
    round(step * 10.0**power, 12) for power in range(-7, 9) for step in (1, 1.5, 2, 3, 5, 7)
)
_MOST_ROWS = 36


class Page(QObject):
    changed = Signal()

    def __init__(
        self, document: Document, selection: Selection, notices: Notices, parent: QObject
    ) -> None:
        super().__init__(parent)
        self.start_s = 0.0
        self.length_s = 10.0
        self.uv_per_mm = 7.0
        self.band: Band = SPIKE_BAND
        self.montages: list[Montage] = []
        self.montage_index = 0
        self.first_row = 0
        self.stretches: list[Stretch] = []
        self._document, self._selection, self._notices = document, selection, notices
        self._gain = 1.0
        document.opened.connect(self._on_opened)
        document.edited.connect(self._on_edit)
        selection.mark_changed.connect(self._reveal_mark)

    @property
    def stop_s(self) -> float:
        return self.start_s + self.length_s

    @property
    def duration_s(self) -> float:
        return self._document.recording.duration_s if self._document.recording else 0.0

    @property
    def row_count(self) -> int:
        return len(self.montages[self.montage_index].traces) if self.montages else 0

    @property
    def rows_shown(self) -> int:
        return min(self.row_count, _MOST_ROWS)

    @property
    def shown(self) -> Montage:
        if not self.montages:
            return Montage("", ())
        montage = self.montages[self.montage_index]
        return montage.rows(self.first_row, self.first_row + self.rows_shown)

    def go_to(self, start_s: float) -> None:
        self.start_s = start_s
        self._reload()

    def centre_on(self, time_s: float) -> None:
        start_s = time_s - self.length_s / 2
        self.go_to(round(start_s) if self.length_s >= 5 else start_s)

    def turn(self, pages: float) -> None:
        self.go_to(self.start_s + pages * self.length_s)

    def set_length(self, length_s: float) -> None:
        mark = self._selection.mark
        self.length_s, keep = length_s, mark and self.start_s <= mark.time_s < self.stop_s
        if mark and keep:
            self.centre_on(mark.time_s)
        else:
            self._reload()

    def step_length(self, steps: int) -> None:
        self.set_length(_stepped(LENGTHS_S, self.length_s, steps))

    def set_sensitivity(self, uv_per_mm: float) -> None:
        self.uv_per_mm = uv_per_mm
        self.changed.emit()

    def step_sensitivity(self, steps: int) -> None:
        self.set_sensitivity(_stepped(SENSITIVITIES, self.uv_per_mm, steps))

    def set_band(self, band: Band) -> None:
        self.band = band
        self._reload()

    def set_montage(self, index: int) -> None:
        if 0 <= index < len(self.montages):
            self.montage_index = index
            self._reload()

    def set_first_row(self, row: int) -> None:
        if row != self.first_row:
            self.first_row = row
            self._reload()

    def _reload(self) -> None:
        last_start_s = max(math.ceil(self.duration_s - self.length_s), 0)
        self.start_s = float(min(max(self.start_s, 0), last_start_s))
        self.first_row = max(min(self.first_row, self.row_count - self.rows_shown), 0)
        self.stretches = []
        if (recording := self._document.recording) and self.row_count:
            with self._notices.reporting():
                self.stretches = self.shown.read(recording, self.start_s, self.stop_s, self.band)
        self.changed.emit()

    def _on_opened(self) -> None:
        recording = self._document.recording
        self.montages = montages_for(recording) if recording else []
        self._gain = recording.gain if recording else 1.0
        self.montage_index = self.first_row = 0
        # The display adapts to a file with a wrong unit; the numbers stay as the header has them.
        self.uv_per_mm = _stepped(SENSITIVITIES, self._document.amplitude_uv or 7.0, 0)
        self.go_to(0)

    def _on_edit(self, edit: Edit) -> None:
        if edit.touches(Settings) and (recording := self._document.recording):
            rescaled = self.uv_per_mm * abs(recording.gain / self._gain)
            self.uv_per_mm, self._gain = _stepped(SENSITIVITIES, rescaled, 0), recording.gain
            self._reload()

    def _reveal_mark(self) -> None:
        mark = self._selection.mark
        if mark is not None and not self.start_s <= mark.time_s < self.stop_s:
            self.centre_on(mark.time_s)


def _stepped(choices: tuple[float, ...], value: float, steps: int) -> float:
    nearest = min(range(len(choices)), key=lambda index: abs(math.log(choices[index] / value)))
    return choices[min(max(nearest + steps, 0), len(choices) - 1)]
