"""The steps from a group's marks to a result. The window and the command line both take them."""

import time
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from eegview import __version__
from eegview.anatomy.head import Space
from eegview.core.progress import SILENT, Progress
from eegview.evaluation.confidence import SKULL_FACTORS, Ellipsoid, confidence_region
from eegview.evaluation.finding import Finding, describe_estimate
from eegview.forward.lead_field import Conductivities, LeadField
from eegview.inverse.method import Method, Signal
from eegview.inverse.parameters import Value
from eegview.inverse.problem import Problem, over_window
from eegview.inverse.registry import method_named
from eegview.signals.recording import Recording
from eegview.study.evidence import Evidence, gather_evidence, source_map_of
from eegview.study.inputs import inputs_of
from eegview.study.items import Group, Result, Setup
from eegview.study.placement import Placement, geometry_of
from eegview.study.source_map import SourceMap
from eegview.study.study import Study

ROBUSTNESS_FACTORS = (0.85, 1.0, 1.15)


class Localizer:
    """Runs methods on one group, one at a time, preparing what they share only once."""

    def __init__(self, study: Study, stored: Recording, group: Group, setup: Setup) -> None:
        """Only this reads the study, so the rest may run in another thread."""
        self._stored, self._group, self._geometry = stored, group, geometry_of(study, setup.head)
        self._setup = replace(setup, electrodes=self._geometry.electrodes_digest)
        self._inputs = inputs_of(study, group.id)
        self._placement: Placement | None = None
        self._evidence: dict[Signal, Evidence] = {}
        self._posed: dict[Space, tuple[Setup, LeadField, Problem]] = {}

    def run(
        self,
        method_name: str,
        parameters: Mapping[str, Value],
        progress: Progress = SILENT,
        conductivities: Conductivities | None = None,
    ) -> tuple[Result, SourceMap]:
        method = method_named(method_name)
        complete, space = method.complete(parameters), self._space_for(method)
        setup = replace(
            self._setup,
            signal=method.signal or self._setup.signal,
            conductivities=conductivities or self._setup.conductivities,
        )
        evidence = self.evidence(setup.signal, progress.part(0, 0.1))
        lead_field, problem = self.pose(space, setup, progress.part(0.1, 0.5))
        started = time.perf_counter()
        estimate = method.solve(problem, complete, progress.part(0.5, 0.8))
        seconds = time.perf_counter() - started
        if problem.is_pooled or setup.moment == "ding":
            estimate = over_window(estimate, problem.window_s)
        head = evidence.placement.head
        finding = describe_estimate(estimate, problem, head, space, setup.polarity)
        if finding.members and not conductivities:
            region = self._confidence(finding, evidence, setup, progress.part(0.8, 1))
            finding = replace(finding, confidence=region)
        warnings = [*evidence.warnings, *lead_field.warnings, *estimate.warnings]
        if self._geometry.head_is_unchecked:
            warnings.append("Nobody has approved the head model. Open the study and look at it.")
        if head.is_template and space != "grid":
            warnings.append(
                f"{method.title} used the template's folds, which are not the patient's."
            )
        if finding.is_contested:
            rivals = [m for m in finding.members if not m.agrees]
            listed = ", ".join(
                f"{method_named(m.method).title} says {m.side} {m.lobe}" for m in rivals
            )
            warnings.append(
                f"There is no consensus: {finding.side} {finding.lobe} is likeliest, but {listed}."
            )
        if finding.side_is_doubtful:
            warnings.append(
                f"{method.title}: the side is uncertain, because the top of the map lies at the "
                "midline or in both hemispheres."
            )
        uses_atoms = setup.signal.startswith("atoms")
        result = Result(
            group_id=self._group.id,
            group_name=self._group.title,
            method=method.name,
            parameters=complete,
            inputs=self._inputs if uses_atoms else replace(self._inputs, atoms=()),
            setup=setup,
            space=space,
            time_s=evidence.time_s,
            window_s=estimate.window_s,
            finding=finding,
            warnings=tuple(warnings),
            seconds=seconds,
            version=__version__,
        )
        return result, source_map_of(estimate, problem, evidence)

    def with_robustness(self, result: Result, progress: Progress = SILENT) -> Result:
        """Repeats it with other conductivities of scalp and skull (Fernandez-Corazza et al.)."""
        own, findings = result.setup.conductivities, []
        pairs = [(scalp, skull) for scalp in ROBUSTNESS_FACTORS for skull in ROBUSTNESS_FACTORS]
        for done, (scalp, skull) in enumerate(pairs):
            changed = replace(own, scalp=scalp * own.scalp, skull=skull * own.skull)
            part = progress.part(done / len(pairs), (done + 1) / len(pairs))
            findings.append(self.run(result.method, result.parameters, part, changed)[0].finding)
        return replace(result, robustness=tuple(findings))

    def evidence(self, signal: Signal, progress: Progress = SILENT) -> Evidence:
        if self._placement is None:
            progress.report(0, "Loading the head")
            self._placement = self._geometry.place(self._stored)
        if signal not in self._evidence:
            given = self._stored, self._inputs, self._placement, replace(self._setup, signal=signal)
            self._evidence[signal] = gather_evidence(*given, progress)
        return self._evidence[signal]

    def pose(self, space: Space, setup: Setup, progress: Progress) -> tuple[LeadField, Problem]:
        if space not in self._posed or self._posed[space][0] != setup:
            evidence = self.evidence(setup.signal, progress.part(0, 0))
            made: dict[Space, LeadField] = {}

            def lead_fields(wanted: Space, part: Progress) -> LeadField:
                if wanted not in made:
                    made[wanted] = _lead_field(evidence, wanted, setup, part)
                return made[wanted]

            lead_field = lead_fields(space, progress)
            self._posed[space] = setup, lead_field, evidence.pose(lead_field, lead_fields)
        return self._posed[space][1:]

    def _confidence(
        self, finding: Finding, evidence: Evidence, setup: Setup, progress: Progress
    ) -> Ellipsoid:
        lead_fields, own = [], setup.conductivities
        for factor in SKULL_FACTORS:
            changed = replace(setup, conductivities=replace(own, skull=factor * own.skull))
            lead_fields.append(_lead_field(evidence, "grid", changed, progress.part(0, 0)))
        placed = evidence.placement.positions_mm
        electrodes_mm = np.array([placed[key] for key in evidence.keys if key in placed])
        peaks_mm = finding.peak_mm, [member.peak_mm for member in finding.members]
        signal = evidence.average, evidence.time_s
        return confidence_region(*signal, lead_fields, electrodes_mm, *peaks_mm, progress)

    def _space_for(self, method: Method) -> Space:
        cortical = [space for space in method.spaces if space != "grid"]
        return cortical[0] if self._setup.on_cortex and cortical else method.spaces[0]


def _lead_field(evidence: Evidence, space: Space, setup: Setup, progress: Progress) -> LeadField:
    # Imported here: Numba would delay the window.
    from eegview.study.lead_fields import lead_field_for

    sources = evidence.placement.head.sources(space)
    return lead_field_for(evidence.placement, evidence.keys, sources, setup, progress)
