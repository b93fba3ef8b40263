"""The steps from a group's marks to a result. The window and the command line both take them."""

import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from eegview import __version__
from eegview.anatomy.head import Head
from eegview.core.errors import InputError, count_of, list_names
from eegview.core.progress import SILENT, Progress
from eegview.evaluation.finding import describe_map
from eegview.forward.bem import bem_lead_field
from eegview.forward.lead_field import LeadField
from eegview.inverse.problem import Problem, pose_problem, static_estimate
from eegview.inverse.registry import method_named
from eegview.signals.analysis_window import ding_window
from eegview.signals.average import Average
from eegview.signals.pooling import principal_topographies
from eegview.signals.quality import amplitude_warning, typical_eeg_uv
from eegview.signals.recording import Recording
from eegview.study.group_signal import (
    FEWEST_ELECTRODES,
    average_group,
    pool_atoms,
    unplaced_channels,
)
from eegview.study.inputs import inputs_of
from eegview.study.items import Group, Result, Setup, Signal
from eegview.study.placement import Placement, geometry_of
from eegview.study.source_map import SourceMap
from eegview.study.study import Study

MOMENTS = {
    "half-rise": "Halfway up the rising flank",
    "onset": "Onset",
    "peak": "Peak",
    "ding": "Ding's window",
}
SIGNALS: dict[Signal, str] = {
    "average": "Average, or whole spans",
    "svd": "First SVD component",
    "atoms": "Marked atoms",
}
ADVISED_ELECTRODES = 32
_SHORTEST_HALF_WINDOW_S = 0.008


def moment_s(average: Average, moment: str | float) -> float:
    if isinstance(moment, str):
        named = {"half-rise": average.half_rise_s, "onset": average.onset_s}
        return named.get(moment, average.peak_s)
    if not average.times_s[0] <= moment <= average.times_s[-1]:
        raise InputError(
            f"The time {moment:g} s is outside the average, which runs from "
            f"{average.times_s[0]:g} to {average.times_s[-1]:g} s round its peak or stimulus."
        )
    return float(average.times_s[average.index_at(moment)])


def analysis_window_s(average: Average, moment: str | float) -> tuple[float, float]:
    if average.is_pooled:
        return average.span_s
    if moment == "ding":
        return ding_window(average.data, average.times_s, average.peak_s)
    time_s = moment_s(average, moment)
    half_s = max(average.peak_s - average.half_rise_s, _SHORTEST_HALF_WINDOW_S)
    return round(time_s - half_s, 6), round(time_s + half_s, 6)


@dataclass(frozen=True, eq=False)
class _Prepared:
    head: Head
    average: Average
    problem: Problem
    time_s: float
    warnings: tuple[str, ...]


class Localizer:
    """Runs methods on one group, one at a time, preparing what they share only once."""

    def __init__(self, study: Study, stored: Recording, group: Group, setup: Setup) -> None:
        """Only this reads the study, so the rest may run in another thread."""
        self._stored, self._group, self._geometry = stored, group, geometry_of(study, setup.head)
        self._setup = replace(setup, electrodes=self._geometry.electrodes_digest)
        inputs = inputs_of(study, group.id)
        self._inputs = inputs if setup.signal == "atoms" else replace(inputs, atoms=())
        self._prepared: _Prepared | None = None

    def run(
        self, method_name: str, parameters: Mapping[str, float], progress: Progress = SILENT
    ) -> tuple[Result, SourceMap]:
        method = method_named(method_name)
        parameters = method.complete(parameters)
        if self._prepared is None:
            self._prepared = self._prepare(progress.part(0, 0.9))
            progress = progress.part(0.9, 1)
        shared = self._prepared
        started = time.perf_counter()
        estimate = method.solve(shared.problem, parameters, progress)
        seconds = time.perf_counter() - started
        if (shared.average.is_pooled or self._setup.moment == "ding") and not estimate.is_static:
            mean = estimate.values[:, shared.problem.in_window].mean(axis=1)
            pooled = static_estimate(mean, shared.problem.window_s, estimate.unit)
            estimate = replace(pooled, warnings=estimate.warnings)
        values = estimate.at(shared.time_s)
        if not np.all(np.isfinite(estimate.values)) or np.ptp(values) == 0:
            raise InputError(f"{method.title} found no source: the average is flat at that time.")
        finding = describe_map(values, shared.problem.sources, shared.head)
        warnings = [*shared.warnings, *estimate.warnings]
        if finding.side_is_doubtful:
            warnings.append(
                f"{method.title}: the side is uncertain, because the top of the map lies at the "
                "midline or in both hemispheres."
            )
        result = Result(
            group_id=self._group.id,
            group_name=self._group.title,
            method=method.name,
            parameters=parameters,
            inputs=self._inputs,
            setup=self._setup,
            time_s=shared.time_s,
            window_s=estimate.window_s,
            finding=finding,
            warnings=tuple(warnings),
            seconds=seconds,
            version=__version__,
        )
        average = shared.average
        sensors = tuple(site.key for site in average.sites)
        positions_mm = shared.problem.sources.positions_mm
        return result, SourceMap(positions_mm, estimate, sensors, average.times_s, average.data)

    def _prepare(self, progress: Progress) -> _Prepared:
        progress.report(0, "Loading the head")
        placement = self._geometry.place(self._stored)
        average = self._signal(placement.positions_mm, progress.part(0.05, 0.15))
        self._check_electrodes(average, placement)
        time_s = 0.0 if average.is_pooled else moment_s(average, self._setup.moment)
        window_s = analysis_window_s(average, self._setup.moment)
        span_s = min(average.span_s[0], window_s[0]), max(average.span_s[1], window_s[1])
        lead_field = self._lead_field(placement, average, progress.part(0.15, 1))
        problem = pose_problem(average, lead_field, span_s, window_s)
        return _Prepared(
            placement.head, average, problem, time_s, self._warnings(average, placement)
        )

    def _signal(self, placed: Collection[str], progress: Progress) -> Average:
        inputs, signal = self._inputs, self._setup.signal
        if signal == "atoms":
            return pool_atoms(self._stored, inputs.cleaning, inputs.atoms, placed)
        average = average_group(self._stored, inputs, placed, progress)
        if signal == "svd":
            return principal_topographies(average, 1)
        return principal_topographies(average) if average.is_pooled else average

    def _check_electrodes(self, average: Average, placement: Placement) -> None:
        placed = sum(site.key in placement.positions_mm for site in average.sites)
        # Bipolar chains that do not meet, and removed components, lose one electrode's worth each.
        independent = max(placed - len(average.unmeasured) + 1, 0)
        if placed < len(average.sites) or independent < FEWEST_ELECTRODES:
            raise InputError(
                f"{self._stored.name} has too few known electrodes: {independent} are usable, and "
                f"localizing needs {FEWEST_ELECTRODES}. Channels must bear 10-20 names such as "
                "Fp1 or T3, or be given a layout or a file of positions."
            )

    def _lead_field(self, placement: Placement, average: Average, progress: Progress) -> LeadField:
        """Computed for every electrode of the head, so that any choice of channels reuses it."""
        head, names = placement.head, list(placement.positions_mm)
        positions_mm = np.array(list(placement.positions_mm.values()))
        conductivities = self._setup.conductivities
        whole = bem_lead_field(head.shells, positions_mm, head.grid, conductivities, progress)
        return replace(whole, gain=whole.gain[[names.index(site.key) for site in average.sites]])

    def _warnings(self, used: Average, placement: Placement) -> tuple[str, ...]:
        recording = replace(self._stored, gain=self._inputs.cleaning.gain)
        warnings = [
            *recording.warnings,
            *used.warnings,
            *placement.head.warnings,
            *placement.warnings,
        ]
        if self._inputs.is_unreviewed:
            warnings.append("The spikes are the detector's proposals. No reader has reviewed them.")
        if amplitude := amplitude_warning(recording, typical_eeg_uv(recording)):
            warnings.append(amplitude)
        unplaced = unplaced_channels(recording, placement.positions_mm)
        if indices := sorted([*unplaced, *recording.indices_of("unknown")]):
            labels = list_names(recording.channels[index].label for index in indices)
            warnings.append(f"Channels with no known position were left out: {labels}.")
        if any(recording.channels[index].is_bipolar for index in recording.indices_of("eeg")):
            warnings.append("The recording is bipolar, and was localized through its derivations.")
        if placement.head.is_template:
            standard = "" if placement.is_measured else " and standard electrode positions"
            warnings.append(
                f"The result rests on the template head{standard}, not on the patient's own "
                "anatomy."
            )
        elif not placement.is_measured:
            warnings.append("The electrode positions are standard ones, not measured.")
        if self._geometry.head_is_unchecked:
            warnings.append("Nobody has approved the head model. Open the study and look at it.")
        if len(used.sites) < ADVISED_ELECTRODES:
            warnings.append(
                f"Only {count_of(len(used.sites), 'electrode')} were used. With fewer than "
                f"{ADVISED_ELECTRODES}, a source can be misplaced by centimetres."
            )
        return tuple(warnings)
