"""The side panel of the Anatomy workspace."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QTabWidget

from eegview.gui.containment import contained
from eegview.gui.models.workbench import Workbench
from eegview.gui.planning.ecog_tab import EcogTab
from eegview.gui.planning.electrodes_tab import ElectrodesTab
from eegview.gui.planning.images_tab import ImagesTab
from eegview.gui.planning.voi_tab import VoiTab
from eegview.gui.widgets import scrolling


class PlanningPanel(QTabWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(documentMode=True)
        self._bench = bench
        self.images, self.vois = ImagesTab(bench), VoiTab(bench)
        self.electrodes, self.ecog = ElectrodesTab(bench), EcogTab(bench)
        self._tabs = {
            "MRI": self.images,
            "VOIs": self.vois,
            "Electrodes": self.electrodes,
            "ECoG": self.ecog,
        }
        for title, tab in self._tabs.items():
            self.addTab(scrolling(tab), title)
        self.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.currentChanged.connect(self._on_tab)

    def show_tab(self, title: str) -> None:
        self.setCurrentIndex(list(self._tabs).index(title))

    def _on_tab(self) -> None:
        """A tool whose button is out of sight must not stay in the hand."""
        viewing = self._bench.viewing
        self._bench.toolbox.use("cursor")
        if self.isVisible() and self.tabText(self.currentIndex()) == "Electrodes":
            viewing.set(surface="scalp")
        elif viewing.look.surface == "scalp":
            viewing.set(surface="folded")

    @contained
    def showEvent(self, event: QShowEvent) -> None:
        self._on_tab()

    @contained
    def hideEvent(self, event: QHideEvent) -> None:
        self._on_tab()
