"""The latest decomposition, and the atom or SVD component that is picked from it."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QObject, Signal

from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.models.document import Document
from eegview.gui.models.notices import Notices
from eegview.gui.models.selection import Selection
from eegview.report.topographies import Topography, topography_of
from eegview.signals.atoms.atom import Atom
from eegview.signals.atoms.svd import Component
from eegview.signals.filters import SPIKE_BAND
from eegview.signals.montage import Montage
from eegview.signals.recording import Stretch
from eegview.study.decomposition import Decomposition, decompose_span, mark_atoms, unmark_atom
from eegview.study.items import MarkedAtom
from eegview.study.review import good_potentials

Limits = tuple[float, float]


@dataclass(frozen=True)
class AtomFilter:
    frequency_hz: Limits = (0.0, np.inf)
    scale_s: Limits = (0.0, np.inf)
    least_uv: float = 0.0

    def passes(self, atom: Atom) -> bool:
        return (
            self.frequency_hz[0] <= atom.frequency_hz <= self.frequency_hz[1]
            and self.scale_s[0] <= atom.scale_s <= self.scale_s[1]
            and atom.peak_uv >= self.least_uv
        )


class Atoms(QObject):
    changed = Signal()
    picked_changed = Signal()

    def __init__(
        self, document: Document, selection: Selection, notices: Notices, parent: QObject
    ) -> None:
        super().__init__(parent)
        self.found: Decomposition | None = None
        self.picked: Atom | Component | None = None
        self.filter = AtomFilter()
        self.count = 50
        self.runner = JobRunner("atoms", self)
        self._document, self._selection, self._notices = document, selection, notices
        document.opened.connect(self._forget)
        document.cleaning_changed.connect(self._forget)

    @property
    def shown(self) -> list[Atom]:
        return [atom for atom in self.found.atoms if self.filter.passes(atom)] if self.found else []

    @property
    def suggested(self) -> list[Atom]:
        pairs = zip(self.found.atoms, self.found.suggested, strict=True) if self.found else ()
        return [atom for atom, is_suggested in pairs if is_suggested]

    @property
    def marked(self) -> dict[Atom, MarkedAtom]:
        study = self._document.study
        return {marked.atom: marked for marked in study.all(MarkedAtom)} if study else {}

    def decompose(self, start_s: float, stop_s: float) -> None:
        recording, cleaning, count = self._document.recording, self._document.cleaning, self.count
        if recording is None:
            return

        def work(progress: Progress) -> Decomposition:
            potentials = good_potentials(recording, cleaning)
            span_s = start_s, stop_s
            return decompose_span(recording, potentials, span_s, SPIKE_BAND, count, progress)

        self._selection.show_pane("Atoms")
        self.runner.replace(Job("Matching pursuit", work, self._adopt, self._notices.error))

    def set_filter(self, atom_filter: AtomFilter) -> None:
        self.filter = atom_filter
        self.changed.emit()

    def pick(self, picked: Atom | Component | None) -> None:
        self.picked = picked
        self.picked_changed.emit()

    def mark(self, atoms: list[Atom]) -> None:
        new = [atom for atom in atoms if atom not in self.marked]
        if (found := self.found) and new:
            selection = self._selection
            self._document.change(
                lambda study: selection.select_group(
                    mark_atoms(study, selection.group_id, new, found.site_keys).id
                )
            )

    def unmark(self, atom: Atom) -> None:
        if marked := self.marked.get(atom):
            self._document.change(lambda study: unmark_atom(study, marked.group_id, atom))

    def overlay(self, montage: Montage) -> Stretch | None:
        """What the picked one adds to each trace."""
        if self.found is None or self.picked is None:
            return None
        potentials, stretch = self.found.potentials, self.found.stretch
        weights = montage.weights[:, potentials.channels] @ potentials.recorded
        data = np.outer(weights @ self.picked.amplitudes_uv, self._course(stretch.times_s))
        whole = Stretch(stretch.start_s, stretch.rate_hz, data)
        if isinstance(atom := self.picked, Atom):
            return whole.cut(atom.time_s - 1.5 * atom.scale_s, atom.time_s + 1.5 * atom.scale_s)
        return whole

    def topography(self) -> Topography | None:
        if self.found is None or self.picked is None:
            return None
        course = self._course(self.found.stretch.times_s)
        values = np.array(self.picked.amplitudes_uv) * course[np.abs(course).argmax()]
        caption = "Atom" if isinstance(self.picked, Atom) else "SVD component"
        sites = self.found.potentials.sites
        return topography_of(
            self._document.electrodes_mni_mm, sites, values, f"{caption} at its peak"
        )

    def _course(self, times_s: Floats) -> Floats:
        assert self.picked is not None
        return (
            self.picked.waveform(times_s) if isinstance(self.picked, Atom) else self.picked.course
        )

    def _adopt(self, found: Decomposition | None) -> None:
        self.found, self.picked = found, None
        self.changed.emit()
        self.pick(next(iter(self.suggested), None))

    def _forget(self) -> None:
        self.runner.cancel_all()
        self._adopt(None)
