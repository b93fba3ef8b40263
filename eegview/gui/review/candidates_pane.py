"""The detector's proposals, best first."""

from functools import partial

from PySide6.QtWidgets import QWidget

from eegview.gui.models.workbench import Workbench
from eegview.gui.review.gallery import Gallery, Tile
from eegview.gui.widgets import STRETCH, button, column, label, row

_HINT = "Detect proposes spikes. None becomes a mark until you accept it: Y accepts, X rejects."


class CandidatesPane(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._review = review = bench.review
        self.gallery = Gallery(bench, _HINT)
        self.gallery.setToolTip(
            "The number is the score: how far a spike stands out from its background"
        )
        self.gallery.clicked.connect(lambda index: review.show(review.proposals[index.row()]))
        self.detect = button(
            "Detect", review.detect, "Search the whole recording (Ctrl+D)", icon="search"
        )
        similar = button(
            "More like this",
            review.find_similar,
            "Match the selected mark or group (F)",
            icon="similar",
        )
        self._verdicts = (
            button("Accept (Y)", review.accept, "Make it a mark", icon="accept"),
            button("Reject (X)", review.reject, "It is no spike", icon="cross"),
            button(
                "Accept kind",
                partial(review.accept, True),
                "All with this topography (Shift+Y)",
                icon="accept-all",
            ),
        )
        self._count = label(role="hint")
        top = row(self.detect, similar, *self._verdicts, STRETCH, self._count, margin=3, spacing=3)
        self.setLayout(column(top, self.gallery, spacing=0))
        review.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        proposals, current = self._review.proposals, self._review.proposal
        tiles = [Tile(p.time_s, 0, f"{p.score:.1f}  {p.group_name}?") for p in proposals]
        self.gallery.show_tiles(tiles, proposals.index(current) if current else -1)
        self._count.setText(f"{len(proposals)} open" if proposals else "")
        for verdict in self._verdicts:
            verdict.setEnabled(bool(proposals))
