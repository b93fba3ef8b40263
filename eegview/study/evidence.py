"""A group's signal and sensors, checked and ready for any lead field and any method."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from eegview.anatomy.volume import transform
from eegview.core.errors import InputError, count_of, list_names
from eegview.core.progress import Progress
from eegview.evaluation.explanation import measured_and_explained
from eegview.forward.lead_field import LeadField
from eegview.inverse.problem import Estimate, LeadFields, Problem, pose_problem
from eegview.signals.average import DISCHARGE_SPAN_S, Average
from eegview.signals.pooling import principal_topographies
from eegview.signals.quality import amplitude_warning, typical_eeg_uv
from eegview.signals.recording import Recording
from eegview.study.group_atoms import atoms_for
from eegview.study.group_signal import (
    FEWEST_ELECTRODES,
    average_group,
    pool_atoms,
    unplaced_channels,
)
from eegview.study.items import GroupInputs, MarkedAtom, Setup
from eegview.study.moments import analysis_window_s, moment_s
from eegview.study.placement import Placement
from eegview.study.source_map import SourceMap

ADVISED_ELECTRODES = 32


@dataclass(frozen=True, eq=False)
class Evidence:
    placement: Placement
    average: Average
    time_s: float
    window_s: tuple[float, float]
    warnings: tuple[str, ...]
    atoms: tuple[MarkedAtom, ...] = ()

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(site.key for site in self.average.sites)

    def pose(self, lead_field: LeadField, lead_fields: LeadFields | None = None) -> Problem:
        (first_s, last_s), window_s = self.average.span_s, self.window_s
        span_s = min(first_s, window_s[0]), max(last_s, window_s[1])
        return pose_problem(self.average, lead_field, span_s, window_s, self.time_s, lead_fields)


def gather_evidence(
    stored: Recording, inputs: GroupInputs, placement: Placement, setup: Setup, progress: Progress
) -> Evidence:
    if setup.sensors == "meg" and stored.meg is None:
        raise InputError(f"{stored.name} has no MEG that can be localized. Use the EEG.")
    atoms, notes = atoms_for(stored, inputs, progress) if "atoms" in setup.signal else ((), [])
    average = _signal(stored, replace(inputs, atoms=atoms), placement, setup, progress)
    _check_sensors(stored, average, placement)
    recording = replace(stored, gain=inputs.cleaning.gain)
    warnings = [
        *stored.warnings,
        *notes,
        *average.warnings,
        *_warnings(recording, average, placement),
    ]
    if inputs.is_unreviewed:
        warnings.append("The spikes are the detector's proposals. No reader has reviewed them.")
    time_s = 0.0 if average.is_pooled else moment_s(average, setup.moment)
    return Evidence(
        placement, average, time_s, analysis_window_s(average, setup.moment), tuple(warnings), atoms
    )


def _signal(
    stored: Recording, inputs: GroupInputs, placement: Placement, setup: Setup, progress: Progress
) -> Average:
    if setup.signal.startswith("atoms"):
        average = pool_atoms(stored, inputs.cleaning, inputs.atoms, placement.positions_mm)
        if setup.signal == "atoms":
            return average
    else:
        # Unaveraged, a response is lost in the background, so only spikes become epochs.
        if setup.signal != "average" and inputs.kind == "spike" and not stored.averages:
            inputs = replace(inputs, kind="discharge", spans_s=_epochs(stored, inputs.times_s))
        average = average_group(stored, inputs, placement.positions_mm, progress, setup.sensors)
    if setup.signal.endswith("svd"):
        return principal_topographies(average, 1)
    return (
        principal_topographies(average) if average.is_pooled or setup.signal == "raw" else average
    )


def _epochs(stored: Recording, times_s: Sequence[float]) -> tuple[tuple[float, float], ...]:
    before_s, after_s = DISCHARGE_SPAN_S
    segments_s = ((t, stored.segment_at(t) or (t, t)) for t in times_s[:: len(times_s) // 400 + 1])
    return tuple((max(t + before_s, a), min(t + after_s, b)) for t, (a, b) in segments_s)


def _check_sensors(stored: Recording, average: Average, placement: Placement) -> None:
    known = {*placement.positions_mm, *placement.meg_keys}
    placed = sum(site.key in known for site in average.sites)
    # Bipolar chains that do not meet, and removed components, lose one electrode's worth each.
    independent = max(placed - len(average.unmeasured) + 1, 0)
    if placed < len(average.sites) or independent < FEWEST_ELECTRODES:
        raise InputError(
            f"{stored.name} has too few known electrodes: {independent} are usable, and "
            f"localizing needs {FEWEST_ELECTRODES}. Channels must bear 10-20 names such as "
            "Fp1 or T3, or be given a layout or a file of positions."
        )


def _warnings(recording: Recording, used: Average, placement: Placement) -> list[str]:
    warnings = [*placement.head.warnings, *placement.warnings]
    has_eeg = any(site.key in placement.positions_mm for site in used.sites)
    if has_eeg and (amplitude := amplitude_warning(recording, typical_eeg_uv(recording))):
        warnings.append(amplitude)
    unplaced = unplaced_channels(recording, placement.positions_mm)
    if indices := sorted([*unplaced, *recording.indices_of("unknown")]):
        labels = list_names(recording.channels[index].label for index in indices)
        warnings.append(f"Channels with no known position were left out: {labels}.")
    if any(recording.channels[index].is_bipolar for index in recording.indices_of("eeg")):
        warnings.append("The recording is bipolar, and was localized through its derivations.")
    is_standard = has_eeg and not placement.is_measured
    if placement.head.is_template:
        standard = " and standard electrode positions" * is_standard
        warnings.append(
            f"The result rests on the template head{standard}, not on the patient's own anatomy."
        )
    elif is_standard:
        warnings.append("The electrode positions are standard ones, not measured.")
    if len(used.sites) < ADVISED_ELECTRODES:
        warnings.append(
            f"Only {count_of(len(used.sites), 'electrode')} were used. With fewer than "
            f"{ADVISED_ELECTRODES}, a source can be misplaced by centimetres."
        )
    return warnings


def source_map_of(estimate: Estimate, problem: Problem, evidence: Evidence) -> SourceMap:
    average, places_mm = evidence.average, evidence.placement.sensors_mm
    sensors_mm = np.array([places_mm[key] for key in evidence.keys])
    measured, explained = measured_and_explained(estimate, problem)
    return SourceMap(
        problem.sources.positions_mm,
        estimate,
        average.sites,
        transform(evidence.placement.head.mni.affine, sensors_mm),
        problem.at_sensors(measured),
        problem.at_sensors(explained),
        average.times_s,
        average.data,
    )
