"""The butterfly plot with the scalp map of whatever the reader points at."""

from PySide6.QtWidgets import QWidget

from eegview.gui.browser.butterfly import Butterfly
from eegview.gui.browser.scalp_view import ScalpView
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import column, observe


class AveragePanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.butterfly = Butterfly(bench)
        self.scalp = ScalpView()
        layout = column(self.butterfly, self.scalp, spacing=0)
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        observe(self._show_map, bench.group_average.changed, bench.selection.latency_changed)
        observe(self._show_map, bench.pointer.moved, bench.selection.pane_changed)
        observe(self._show_map, bench.review.changed, bench.atoms.picked_changed)

    def _show_map(self) -> None:
        bench = self._bench
        topography = bench.pointer.topography()
        if topography is None and bench.selection.pane == "Atoms":
            topography = bench.atoms.topography()
        if topography is None and bench.selection.pane == "Candidates" and bench.review.proposal:
            topography = bench.pointer.topography_at(bench.review.proposal.time_s)
        self.scalp.show_topography(topography or bench.group_average.topography())
