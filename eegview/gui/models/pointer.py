"""Where the reader points in the traces, and the stretch that they have dragged out."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QObject, Signal

from eegview.core.errors import InputError
from eegview.gui.models.document import Document
from eegview.gui.models.page import Page
from eegview.report.topographies import Topography, topography_of
from eegview.signals.recording import Stretch


@dataclass(frozen=True)
class Dragged:
    start_s: float
    stop_s: float
    trace: str
    """The title of the one that is measured."""


class Pointer(QObject):
    moved = Signal()
    span_changed = Signal()

    def __init__(self, document: Document, page: Page, parent: QObject) -> None:
        super().__init__(parent)
        self.time_s: float | None = None
        self.row = 0
        self.span: Dragged | None = None
        self._document, self._page = document, page
        self._potentials: list[Stretch] | None = None
        page.changed.connect(self._on_page)

    def hover(self, time_s: float | None, row: int = 0) -> None:
        if (time_s, row) != (self.time_s, self.row):
            self.time_s, self.row = time_s, row
            self.moved.emit()

    def set_span(self, span: Dragged | None) -> None:
        self.span = span
        self.span_changed.emit()

    def topography(self) -> Topography | None:
        return None if self.time_s is None else self.topography_at(self.time_s)

    def topography_at(self, time_s: float) -> Topography | None:
        """With the page's filters; None off the page and in a gap."""
        recording, potentials, page = (
            self._document.recording,
            self._document.potentials,
            self._page,
        )
        if recording is None or potentials is None:
            return None
        if self._potentials is None:
            try:
                self._potentials = potentials.read(recording, page.start_s, page.stop_s, page.band)
            except InputError:  # the page has already said why
                self._potentials = []
        for stretch in self._potentials:
            if stretch.start_s <= time_s < stretch.stop_s:
                values = stretch.data[:, np.argmin(np.abs(stretch.times_s - time_s))]
                caption = f"EEG at {page.time_text(time_s, 3)}"
                return topography_of(
                    self._document.electrodes_mni_mm, potentials.sites, values, caption
                )
        return None

    def _on_page(self) -> None:
        self._potentials = None
        span, page = self.span, self._page
        # A key must never mark a stretch that is out of sight.
        if span and (span.stop_s < page.start_s or span.start_s > page.stop_s):
            self.set_span(None)
        self.hover(None)
