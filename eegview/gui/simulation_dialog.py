"""Trying the methods on simulated sources, with the open study's head and electrodes."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QLabel, QTabWidget, QWidget

from eegview.core.arrays import Array
from eegview.core.progress import Progress
from eegview.evaluation.simulator import Protocol
from eegview.evaluation.statistics import Trials
from eegview.gui.choosing import with_folder
from eegview.gui.drawing import as_image
from eegview.gui.job_list import JobList
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.models.workbench import Workbench
from eegview.gui.solver.method_list import MethodList
from eegview.gui.widgets import (
    STRETCH,
    Dialog,
    Table,
    button,
    column,
    combo,
    form,
    holder,
    label,
    row,
    scrolling,
    spin_box,
)
from eegview.study.simulation import Experiment, run_experiment

_TERMS = (
    "AUC: how well the map tells active cortex from the rest (1 is perfect). SD: its spread round "
    "the truth. DLE: the distance of its local maxima. RMSE: its error in shape."
)


class SimulationDialog(Dialog):
    def __init__(self, bench: Workbench, parent: QWidget) -> None:
        super().__init__("Simulate", parent)
        self._bench, usual = bench, Protocol()
        self._trials: Trials = {}
        self.runner = JobRunner("simulation", bench)
        self.trials = spin_box("Simulated sources", 20, (2, 2000))
        self._seed = spin_box("The same seed gives the same trials", 0, (0, 1e6))
        self._patches = spin_box("Active at once", usual.patches, (1, 5))
        self._area = spin_box("Of each patch", usual.area_cm2, (2, 41), " cm²")
        self._snr = spin_box("Of the average at its peak", usual.snr_db, (0, 40), " dB")
        self._noise = combo("The background", [("Brain", "brain"), ("White", "white")])
        truths = [
            ("Other skull, moved sensors", "mismatched"),
            ("Other folds too", "warped"),
            ("The same", "same"),
        ]
        self._truth = combo("How the true head differs from the one inverted", truths)
        own = "The study's electrodes" if bench.document.stored else "64 electrodes"
        self._sensors = combo("The sensors", [(own, 64), ("148 magnetometers", "meg")])
        self.methods = MethodList(with_recipes=False)
        self.start = button("Run", self._run, role="primary", icon="localize")
        self._save = button(
            "Save tables and plots…", lambda: with_folder(self, "Save into", self._save_into)
        )
        self._save.setEnabled(False)
        fields = {
            "Trials": self.trials,
            "Seed": self._seed,
            "Patches": self._patches,
            "Area": self._area,
            "Signal to noise": self._snr,
            "Noise": self._noise,
            "True head": self._truth,
            "Sensors": self._sensors,
        }
        settings = scrolling(
            holder(column(form(fields), self.methods, self.start, JobList(self.runner), STRETCH))
        )
        settings.setFixedWidth(310)
        self.table, self._tests, self.plots = Table("-"), Table("-"), QLabel()
        self.table.fill(
            [[""], ["Press Run to see how far each method errs with these electrodes."]]
        )
        self._notes, tabs = label(role="hint", wrap=True), QTabWidget()
        tabs.addTab(scrolling(self.plots), "Box plots")
        tabs.addTab(self._tests, "Paired tests")
        results = column(self.table, tabs, self._notes, row(STRETCH, self._save))
        results.setStretch(1, 1)
        self.setLayout(row(settings, results, margin=10))
        self.prefer_size(1180, 640)
        self.finished.connect(self.runner.cancel_all)

    def _run(self) -> None:
        study, methods = self._bench.document.study, self.methods.chosen()
        sources = int(self._patches.value()), self._area.value(), self._snr.value()
        protocol = Protocol(*sources, self._noise.currentData(), self._truth.currentData())
        counts = int(self.trials.value()), int(self._seed.value())
        experiment = Experiment(
            methods, *counts, protocol, self._sensors.currentData(), study.folder if study else None
        )

        def work(progress: Progress) -> tuple[Trials, list[str], Array]:
            from eegview.report.trials import box_plots

            trials, warnings = run_experiment(experiment, None, progress)
            return trials, warnings, np.asarray(box_plots(trials))

        if methods:
            self.runner.replace(Job("Simulating", work, self._show))

    def _show(self, outcome: tuple[Trials, list[str], Array]) -> None:
        from eegview.report.trials import summary_table, tests_table

        self._trials, warnings, picture = outcome
        self.table.fill(summary_table(self._trials))
        self._tests.fill(tests_table(self._trials))
        smooth = Qt.TransformationMode.SmoothTransformation
        ratio = self.devicePixelRatio()
        plots = QPixmap.fromImage(as_image(picture)).scaledToWidth(round(810 * ratio), smooth)
        plots.setDevicePixelRatio(ratio)
        self.plots.setPixmap(plots)
        self._notes.setText(" ".join([_TERMS, *warnings]))
        self._save.setEnabled(True)

    def _save_into(self, folder: Path) -> None:
        from eegview.report.trials import save_trials

        with self._bench.notices.reporting():
            save_trials(self._trials, folder / "eegview-simulation")
            self._notes.setText(f"Saved in {folder / 'eegview-simulation'}.")
