"""Which part of the EEG is on screen, and how it is shown."""

import math

from PySide6.QtCore import QObject, Signal

from eegview.gui.models.document import Document
from eegview.gui.models.notices import Notices
from eegview.gui.models.selection import Selection
from eegview.report.wording import clock
from eegview.signals.filters import SPIKE_BAND, Band
from eegview.signals.montage import STANDARD, Montage, montages_for
from eegview.signals.recording import Annotation, Stretch
from eegview.study.own_montages import load_montages, parse_montage

LENGTHS_S = (1.0, 2.0, 5.0, 10.0, 15.0, 20.0, 30.0, 60.0)
SENSITIVITIES = tuple(
    round(step * 10.0**power, 12) for power in range(-7, 9) for step in (1, 1.5, 2, 3, 5, 7)
)
SPEEDS_MM_S = (10.0, 15.0, 30.0, 60.0)
ROWS_A_PAGE = (36, 64, 128, 320)


class Page(QObject):
    changed = Signal()

    def __init__(
        self, document: Document, selection: Selection, notices: Notices, parent: QObject
    ) -> None:
        super().__init__(parent)
        self.start_s = 0.0
        self.length_s = 10.0
        self.mm_per_s: float | None = None
        """A paper speed, which the page's length then follows."""
        self.uv_per_mm = 7.0
        self.shows_clock = False
        self.most_rows = ROWS_A_PAGE[0]
        self.band: Band = SPIKE_BAND
        self.montages: list[Montage] = []
        self.montage_index = 0
        self.first_row = 0
        self.stretches: list[Stretch] = []
        self.annotations: list[Annotation] = []
        self._document, self._selection, self._notices = document, selection, notices
        self._gain = 1.0
        self._width_mm = 300.0
        document.opened.connect(self._on_opened)
        document.cleaning_changed.connect(self._on_cleaning)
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
        return min(self.row_count, self.most_rows)

    @property
    def shown(self) -> Montage:
        if not self.montages:
            return Montage("", ())
        montage = self.montages[self.montage_index]
        return montage.rows(self.first_row, self.first_row + self.rows_shown)

    @property
    def montage_keys(self) -> list[str]:
        """The names on the keys 1 to 9. A standard montage keeps its key in every recording."""
        return [*STANDARD, *(m.name for m in self.montages if m.name not in STANDARD)][:9]

    def time_text(self, time_s: float, decimals: int = 2) -> str:
        recording = self._document.recording
        if self.shows_clock and recording and recording.start:
            return clock(recording.start, time_s, decimals)
        return f"{time_s:.{decimals}f} s"

    def toggle_clock(self) -> None:
        if self._document.recording and self._document.recording.start is None:
            self._notices.error("The file does not say at what time the recording started.")
            return
        self.shows_clock = not self.shows_clock
        self.changed.emit()

    def reveal(self, time_s: float) -> None:
        margin_s = self.length_s / 20
        if not self.start_s + margin_s <= time_s < self.stop_s - margin_s:
            self.centre_on(time_s)

    def reveal_electrode(self, name: str) -> None:
        traces = self.montages[self.montage_index].traces if self.montages else ()
        rows = [row for row, trace in enumerate(traces) if name in [s.name for s in trace.sites]]
        if rows and not 0 <= rows[0] - self.first_row < self.rows_shown:
            self.set_first_row(rows[0] - self.rows_shown // 2)

    def go_to(self, start_s: float) -> None:
        self.start_s = start_s
        self._reload()

    def centre_on(self, time_s: float) -> None:
        start_s = time_s - self.length_s / 2
        self.go_to(round(start_s) if self.length_s >= 5 else start_s)

    def turn(self, pages: float) -> None:
        # At a paper speed, pages start on whole seconds and overlap a little.
        self.go_to(self.start_s + pages * (math.floor(self.length_s) or self.length_s))

    def set_width(self, width_mm: float) -> None:
        self._width_mm = max(width_mm, 10.0)
        if self.mm_per_s:
            self.set_speed(self.mm_per_s)

    def set_speed(self, mm_per_s: float) -> None:
        self.set_length(self._width_mm / mm_per_s, mm_per_s)

    def set_length(self, length_s: float, mm_per_s: float | None = None) -> None:
        mark, self.mm_per_s = self._selection.mark, mm_per_s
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

    def set_montage(self, name: str) -> None:
        names = [montage.name for montage in self.montages]
        if name in names:
            self.montage_index = names.index(name)
            self._reload()
        elif names:
            self._notices.error(f"This recording lacks the electrodes for the montage “{name}”.")

    def load_montages(self) -> None:
        recording, name = self._document.recording, self.shown.name
        own = {}
        with self._notices.reporting():
            own = {name: parse_montage(text) for name, text in load_montages().items()}
        bad_sites = self._document.cleaning.bad_sites
        self.montages = montages_for(recording, bad_sites, own) if recording else []
        self.montage_index = next((i for i, m in enumerate(self.montages) if m.name == name), 0)
        self._reload()

    def set_most_rows(self, count: int) -> None:
        self.most_rows = count
        self._reload()

    def turn_rows(self, pages: int) -> None:
        self.set_first_row(self.first_row + pages * self.rows_shown)

    def set_first_row(self, row: int) -> None:
        if row != self.first_row:
            self.first_row = row
            self._reload()

    def _reload(self) -> None:
        last_start_s = max(math.ceil(self.duration_s - self.length_s), 0)
        self.start_s = float(min(max(self.start_s, 0), last_start_s))
        self.first_row = max(min(self.first_row, self.row_count - self.rows_shown), 0)
        notes = self._document.recording.annotations if self._document.recording else ()
        start_s, stop_s = self.start_s, self.stop_s
        self.annotations = [note for note in notes if start_s <= note.time_s < stop_s]
        self.stretches = []
        if (recording := self._document.recording) and self.row_count:
            with self._notices.reporting():
                self.stretches = self.shown.read(recording, self.start_s, self.stop_s, self.band)
        self.changed.emit()

    def _on_opened(self) -> None:
        self._gain = self._document.cleaning.gain
        self.montages, self.first_row, self.start_s, self.shows_clock = [], 0, 0.0, False
        # The display adapts to a file with a wrong unit; the numbers stay as the header has them.
        self.uv_per_mm = _stepped(SENSITIVITIES, self._document.amplitude_uv or 7.0, 0)
        self.load_montages()

    def _on_cleaning(self) -> None:
        gain = self._document.cleaning.gain
        rescaled = self.uv_per_mm * abs(gain / self._gain)
        self.uv_per_mm, self._gain = _stepped(SENSITIVITIES, rescaled, 0), gain
        self.load_montages()

    def _reveal_mark(self) -> None:
        mark = self._selection.mark
        if mark is not None and not mark.touches(self.start_s, self.stop_s):
            self.centre_on(mark.time_s)


def _stepped(choices: tuple[float, ...], value: float, steps: int) -> float:
    nearest = min(range(len(choices)), key=lambda index: abs(math.log(choices[index] / value)))
    return choices[min(max(nearest + steps, 0), len(choices) - 1)]
