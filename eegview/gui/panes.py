"""The tabs under the traces."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget, QWidget

from eegview.gui.models.selection import PANES
from eegview.gui.models.workbench import Workbench
from eegview.gui.review.atoms_pane import AtomsPane
from eegview.gui.review.candidates_pane import CandidatesPane
from eegview.gui.review.events_pane import EventsPane
from eegview.gui.review.ica_pane import IcaPane


class Panes(QTabWidget):
    def __init__(self, bench: Workbench, source: QWidget) -> None:
        super().__init__(documentMode=True)
        self._bench = bench
        self.candidates = CandidatesPane(bench)
        self.events = EventsPane(bench)
        self.atoms = AtomsPane(bench)
        self.ica = IcaPane(bench)
        panes = source, self.candidates, self.events, self.atoms, self.ica
        for name, pane in zip(PANES, panes, strict=True):
            self.addTab(pane, name)
        self.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.currentChanged.connect(lambda index: bench.selection.show_pane(PANES[index]))
        bench.selection.pane_changed.connect(self._follow)

    def _follow(self) -> None:
        self.setCurrentIndex(PANES.index(self._bench.selection.pane))
