"""The atoms localized one by one, in time order (Zwoliński et al. 2010, Fig. 7)."""

from dataclasses import replace

import numpy as np

from eegview.core.progress import Progress
from eegview.evaluation.finding import SeparateSource, describe_map
from eegview.inverse.problem import Estimate
from eegview.inverse.registry import METHODS
from eegview.study.evidence import source_map_of
from eegview.study.items import Result
from eegview.study.localize import Localizer
from eegview.study.source_map import SourceMap

_MOST_ATOMS = 20
STEP_S = 0.01
"""The atoms may be minutes apart, so each gets this much of the time cursor's range."""


def trace_atoms(localizer: Localizer, progress: Progress) -> list[tuple[Result, SourceMap]]:
    """The localizer's signal must be the atoms."""
    whole, _ = localizer.run("music", {}, progress.part(0, 0.7))
    evidence = localizer.evidence("atoms")
    _, problem = localizer.pose(whole.space, whole.setup, progress.part(0.7, 0.7))
    atoms = evidence.atoms[:_MOST_ATOMS]
    maps, stations = [], []
    for index, marked in enumerate(atoms):
        progress.report(0.7 + 0.3 * index / len(atoms), "Tracing the atoms")
        alone = replace(problem, data=problem.data[:, [index]], times_s=problem.times_s[:1])
        values = METHODS["music"].solve(alone, {}).values[:, 0]
        found = describe_map(values, problem.sources, evidence.placement.head)
        maps.append(values / values.max())
        stations.append(
            SeparateSource(found.peak_mm, found.side, found.region, time_s=marked.atom.time_s)
        )
    times_s = STEP_S * np.arange(len(atoms))
    estimate = Estimate(np.transpose(maps), times_s, "of best fit", is_power=True)
    finding = describe_map(maps[0], problem.sources, evidence.placement.head)
    cut = [f"Only the first {_MOST_ATOMS} atoms were traced."] * (len(evidence.atoms) > _MOST_ATOMS)
    result = replace(
        whole,
        variant="trace",
        window_s=None,
        finding=replace(finding, sources=tuple(stations)),
        warnings=(*evidence.warnings, *cut),
    )
    shown = replace(problem, data=problem.data[:, : len(atoms)], times_s=times_s)
    lags_s = np.linspace(-0.25, 0.25, 251)
    waves = [
        m.atom.waveform(m.atom.time_s + lags_s) * max(m.atom.amplitudes_uv, key=abs) for m in atoms
    ]
    source_map = source_map_of(estimate, shown, evidence)
    return [(result, replace(source_map, average_times_s=lags_s, average=np.array(waves)))]
