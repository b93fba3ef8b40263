"""The steps from a group's marks to a result. The window and the command line both take them."""

import time
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from eegview import __version__
from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Progress
from eegview.evaluation.finding import describe_map
from eegview.forward.lead_field import Conductivities
from eegview.inverse.problem import Problem, static_estimate
from eegview.inverse.registry import method_named
from eegview.signals.recording import Recording
from eegview.study.evidence import Evidence, gather_evidence
from eegview.study.inputs import inputs_of
from eegview.study.items import Group, Result, Setup
from eegview.study.lead_fields import lead_field_for
from eegview.study.placement import geometry_of
from eegview.study.source_map import SourceMap
from eegview.study.study import Study

ROBUSTNESS_FACTORS = (0.85, 1.0, 1.15)


class Localizer:
    """Runs methods on one group, one at a time, preparing what they share only once."""

    def __init__(self, study: Study, stored: Recording, group: Group, setup: Setup) -> None:
        """Only this reads the study, so the rest may run in another thread."""
        self._stored, self._group, self._geometry = stored, group, geometry_of(study, setup.head)
        self._setup = replace(setup, electrodes=self._geometry.electrodes_digest)
        inputs = inputs_of(study, group.id)
        self._inputs = inputs if setup.signal == "atoms" else replace(inputs, atoms=())
        self._evidence: Evidence | None = None
        self._posed: tuple[Setup, Problem, tuple[str, ...]] | None = None

    def run(
        self,
        method_name: str,
        parameters: Mapping[str, float],
        progress: Progress = SILENT,
        conductivities: Conductivities | None = None,
    ) -> tuple[Result, SourceMap]:
        method = method_named(method_name)
        parameters = method.complete(parameters)
        setup = replace(self._setup, conductivities=conductivities or self._setup.conductivities)
        evidence = self._gather(progress.part(0, 0.1))
        problem, warnings = self._pose(evidence, setup, progress.part(0.1, 0.7))
        started = time.perf_counter()
        estimate = method.solve(problem, parameters, progress.part(0.7, 1))
        seconds = time.perf_counter() - started
        average = evidence.average
        if (average.is_pooled or setup.moment == "ding") and not estimate.is_static:
            mean = estimate.values[:, problem.in_window].mean(axis=1)
            pooled = static_estimate(mean, problem.window_s, estimate.unit)
            estimate = replace(pooled, warnings=estimate.warnings)
        values = estimate.at(evidence.time_s)
        if not np.all(np.isfinite(estimate.values)) or np.ptp(values) == 0:
            raise InputError(f"{method.title} found no source: the average is flat at that time.")
        finding = describe_map(values, problem.sources, evidence.placement.head)
        warnings = (*evidence.warnings, *warnings, *estimate.warnings)
        if self._geometry.head_is_unchecked:
            warnings += ("Nobody has approved the head model. Open the study and look at it.",)
        if finding.side_is_doubtful:
            warnings += (
                f"{method.title}: the side is uncertain, because the top of the map lies at the "
                "midline or in both hemispheres.",
            )
        result = Result(
            group_id=self._group.id,
            group_name=self._group.title,
            method=method.name,
            parameters=parameters,
            inputs=self._inputs,
            setup=setup,
            time_s=evidence.time_s,
            window_s=estimate.window_s,
            finding=finding,
            warnings=warnings,
            seconds=seconds,
            version=__version__,
        )
        positions_mm = problem.sources.positions_mm
        return result, SourceMap(
            positions_mm, estimate, evidence.keys, average.times_s, average.data
        )

    def with_robustness(self, result: Result, progress: Progress = SILENT) -> Result:
        """Repeats it with other conductivities of scalp and skull (Fernandez-Corazza et al.)."""
        own, findings = result.setup.conductivities, []
        pairs = [(scalp, skull) for scalp in ROBUSTNESS_FACTORS for skull in ROBUSTNESS_FACTORS]
        for done, (scalp, skull) in enumerate(pairs):
            changed = replace(own, scalp=scalp * own.scalp, skull=skull * own.skull)
            part = progress.part(done / len(pairs), (done + 1) / len(pairs))
            findings.append(self.run(result.method, result.parameters, part, changed)[0].finding)
        return replace(result, robustness=tuple(findings))

    def _gather(self, progress: Progress) -> Evidence:
        if self._evidence is None:
            progress.report(0, "Loading the head")
            placement = self._geometry.place(self._stored)
            self._evidence = gather_evidence(
                self._stored, self._inputs, placement, self._setup, progress
            )
        return self._evidence

    def _pose(
        self, evidence: Evidence, setup: Setup, progress: Progress
    ) -> tuple[Problem, tuple[str, ...]]:
        if self._posed is None or self._posed[0] != setup:
            placement = evidence.placement
            lead_field = lead_field_for(
                placement, evidence.keys, placement.head.grid, setup, progress
            )
            self._posed = setup, evidence.pose(lead_field), lead_field.warnings
        return self._posed[1:]
