"""The butterfly plot with the scalp map at the time cursor."""

from PySide6.QtWidgets import QWidget

from eegview.gui.browser.butterfly import Butterfly
from eegview.gui.browser.scalp_view import ScalpView
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import column, observe
from eegview.report.wording import milliseconds


class AveragePanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.butterfly = Butterfly(bench)
        self.scalp = ScalpView("")
        layout = column(self.butterfly, self.scalp, spacing=0)
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        observe(self._show_map, bench.group_average.changed, bench.selection.latency_changed)

    def _show_map(self) -> None:
        model, latency_s = self._bench.group_average, self._bench.selection.latency_s
        if model.average is None or model.scalp_map is None:
            self.scalp.clear()
        else:
            values = model.average.data[model.mapped_rows, model.average.index_at(latency_s)]
            self.scalp.show_values(model.scalp_map, values, milliseconds(latency_s))
