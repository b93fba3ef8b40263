"""The selected result in words, with its warnings."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from eegview.gui.models.workbench import Workbench
from eegview.gui.solver.robustness import RobustnessPanel
from eegview.gui.widgets import column, label, observe
from eegview.report import wording
from eegview.report.tables import voi_lines
from eegview.study.inputs import is_current


class Findings(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._title = label(role="heading", wrap=True)
        self.headline = label(role="finding", wrap=True)
        self.stale = label(
            "Out of date: its marks, electrodes, head or corrections have changed. Run again.",
            "error",
            wrap=True,
        )
        self.details = label(wrap=True)
        self.details.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.robustness = RobustnessPanel(bench)
        self.warnings = label(role="warning", wrap=True)
        self.against_vois = label(wrap=True)
        self.against_vois.setToolTip(wording.plain_tip(wording.VOI_TERMS))
        cautions = label(" ".join(wording.CAUTIONS), "hint", wrap=True)
        found = self._title, self.headline, self.stale, self.details, self.against_vois
        self.setLayout(column(*found, self.robustness, self.warnings, cautions))
        bench.measures.changed.connect(self._show_measures)
        observe(self._show_result, bench.selection.result_changed, bench.document.edited)
        self._show_result()

    def _show_measures(self) -> None:
        selected = self._bench.measures.selected
        self.against_vois.setText("\n".join(voi_lines(selected)) if selected else "")
        self.against_vois.setVisible(bool(self.against_vois.text()))

    def _show_result(self) -> None:
        study, result = self._bench.document.study, self._bench.selection.result
        self.setVisible(result is not None)
        if study is not None and result is not None:
            self._title.setText(f"Findings of {wording.method_title(result)}")
            self.headline.setText(wording.headline(result))
            self.stale.setVisible(not is_current(study, result))
            self.details.setText("\n".join(wording.details(result, study.settings)))
            self.warnings.setText("\n".join(f"⚠ {warning}" for warning in result.warnings))
