"""Choosing what to localize, and running it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QScrollArea

from eegview.gui.job_list import JobList
from eegview.gui.models.workbench import Workbench
from eegview.gui.solver.findings import Findings
from eegview.gui.solver.forward_form import ForwardForm
from eegview.gui.solver.method_list import MethodList
from eegview.gui.widgets import (
    STRETCH,
    button,
    column,
    combo,
    fold_button,
    form,
    holder,
    label,
    observe,
    set_choices,
)
from eegview.inverse.registry import METHODS
from eegview.study.anatomy_items import TEMPLATE
from eegview.study.items import SIGNALS, Setup
from eegview.study.moments import MOMENTS
from eegview.study.scans import usable_head_id

_AT_CURSOR = "cursor"


class SolverPanel(QScrollArea):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.group = combo("The spike group to localize", [], bench.selection.select_group)
        self.group.setPlaceholderText("No marks yet")
        moments = [*((text, name) for name, text in MOMENTS.items()), ("Time cursor", _AT_CURSOR)]
        self.moment = combo(
            "Automatic is a spike's half rise, before it has spread, or a response's peak",
            moments,
        )
        signals = [(text, name) for name, text in SIGNALS.items()]
        self.signal = combo("What the methods are given", signals, lambda _: self._refresh())
        self.head = combo("The head that the sources are placed in", [])
        fields = {
            "Group": self.group,
            "Time": self.moment,
            "Head": self.head,
        }
        self.forward = ForwardForm(bench)
        advanced = holder(column(form({"Signal": self.signal}), self.forward))
        advanced.hide()
        self.unfold = fold_button(
            "Signal and model", lambda: advanced.setVisible(self.unfold.isChecked())
        )
        self.methods = MethodList()
        self.run_button = button(
            "Run", self.run, "Localize the group's average (F5)", "primary", "localize"
        )
        self._hint = label(role="hint", wrap=True)
        self.jobs = JobList(bench.solver.runner)
        self._short_run = button(
            "Run the ticked methods", self.run, "As in the Solver (F5)", icon="localize"
        )
        self.shortcut = holder(column(self._short_run, JobList(bench.solver.runner), margin=8))
        """For a workspace in which this panel is out of sight."""
        self.findings = Findings(bench)
        parts = (
            form(fields),
            self.unfold,
            advanced,
            self.methods,
            self.run_button,
            self._hint,
            self.jobs,
            self.findings,
        )
        self.setWidget(holder(column(*parts, STRETCH, margin=8)))
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumWidth(250)
        changes = bench.document.opened, bench.document.edited, bench.selection.group_changed
        observe(self._refresh, *changes, self.methods.changed)
        self._refresh()

    @property
    def setup(self) -> Setup:
        moment = self.moment.currentData()
        moment = self._bench.selection.latency_s if moment == _AT_CURSOR else moment
        return self.forward.applied_to(
            Setup(moment, self.signal.currentData(), self.head.currentData())
        )

    def run(self) -> None:
        if self._obstacle() is None:
            self._bench.notices.set("error", None)
            self._bench.solver.run(self.methods.chosen(), self.setup)

    def _obstacle(self) -> str | None:
        study = self._bench.document.study
        if study is None or self._bench.document.recording is None:
            return "Open a recording first."
        if study.read_only_cause:
            return "The study is read-only."
        group = self._bench.selection.group
        if group and group.kind == "artefact":
            return "Artefacts are not localized. Choose another group."
        if not study.marks_of(self._bench.selection.group_id):
            signals = {
                METHODS[m].signal or self.signal.currentData() for m in self.methods.chosen()
            }
            if not study.atoms_of(self._bench.selection.group_id):
                return "Click each spike in the EEG to mark it, then press Run."
            if not all(signal.startswith("atoms") for signal in signals):
                return "This group has only atoms. Choose the signal “Atoms”, or an MMP recipe."
        return None if self.methods.chosen() else "Tick at least one method."

    def _refresh(self) -> None:
        study = self._bench.document.study
        groups = [(g.title, g.id) for g in study.groups if g.kind != "artefact"] if study else []
        set_choices(self.group, groups, self._bench.selection.group_id)
        own = usable_head_id(study) if study else TEMPLATE
        if own != self.head.itemData(0):
            heads = {own: "The patient's own", TEMPLATE: "Template"}
            set_choices(self.head, [(text, head_id) for head_id, text in heads.items()], own)
        group = self._bench.selection.group
        has_time = self.signal.currentData() == "average" and not (
            group and group.kind == "discharge"
        )
        self.moment.setEnabled(has_time)
        obstacle = self._obstacle()
        self.run_button.setEnabled(obstacle is None)
        self._short_run.setEnabled(obstacle is None)
        self._hint.setText(obstacle or "")
        self._hint.setVisible(obstacle is not None)
