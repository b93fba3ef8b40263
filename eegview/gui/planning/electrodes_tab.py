"""The electrodes' positions, their fit to the scalp, and the fiducials."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from eegview.gui.choosing import with_file
from eegview.gui.colour_bar import ColourBar
from eegview.gui.models.toolbox import FIDUCIALS
from eegview.gui.models.workbench import Workbench
from eegview.gui.planning.tool_buttons import tool_button
from eegview.gui.widgets import Table, button, column, label, menu_button, row
from eegview.io.electrodes.reading import ELECTRODE_PATTERNS
from eegview.io.electrodes.standard import LAYOUT_NAMES
from eegview.report import colours, wording
from eegview.study.placement import electrodes_from, reset_fiducials


class ElectrodesTab(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.summary, self.warnings = label(wrap=True), label(role="warning", wrap=True)
        self.residuals = Table("Electrode", "From the scalp")
        layouts = {"By the channels' names": partial(bench.sensors.choose, None)}
        layouts |= {name: partial(self.use, name) for name in LAYOUT_NAMES}
        measured = partial(with_file, self, "Measured positions", ELECTRODE_PATTERNS, self.use)
        self.fiducials = {
            name: tool_button(
                bench.toolbox, name, text, "Then click its place, in 3D or on a slice"
            )
            for name, text in FIDUCIALS.items()
        }
        self.setLayout(
            column(
                row(
                    button("Measured…", measured, "Read digitised positions", icon="import"),
                    menu_button("Layout", layouts, "list"),
                ),
                self.summary,
                self.warnings,
                ColourBar(lambda: (colours.HEAT, (0, colours.WORST_RESIDUAL_MM), "mm")),
                self.residuals,
                row(label("Move a fiducial", "heading"), button("Reset", self._reset, icon="undo")),
                row(*self.fiducials.values(), spacing=2),
                margin=8,
            )
        )
        bench.sensors.changed.connect(self._refresh)

    def use(self, source: Path | str) -> None:
        with self._bench.notices.reporting():
            self._bench.sensors.choose(electrodes_from(str(source)))

    def _reset(self) -> None:
        if head_id := self._bench.scene.head_id:
            self._bench.document.change(partial(reset_fiducials, head_id=head_id))

    def _refresh(self) -> None:
        placement = self._bench.sensors.placement
        self.summary.setText(wording.fit_summary(placement) if placement else "They do not fit.")
        self.warnings.setText("\n".join(placement.warnings if placement else ()))
        self.warnings.setVisible(bool(self.warnings.text()))
        self.residuals.clear()
        residuals_mm = placement.fit.residuals_mm if placement and placement.fit else {}
        for name in sorted(residuals_mm, key=lambda name: -abs(residuals_mm[name])):
            QTreeWidgetItem(self.residuals, [name, f"{abs(residuals_mm[name]):.1f} mm"])
