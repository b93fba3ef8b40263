"""From a group's inputs to the signal that is shown and localized."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from eegview.core.errors import InputError, count_of, list_names
from eegview.core.progress import SILENT, Progress
from eegview.signals.average import Average
from eegview.signals.averaging import Averager
from eegview.signals.background import Span
from eegview.signals.epochs import check_inside
from eegview.signals.pooling import with_columns
from eegview.signals.potentials import Potentials, electrode_potentials
from eegview.signals.recording import Recording
from eegview.signals.sensor_signals import projected, with_meg
from eegview.study.inputs import channels_at, cleaned
from eegview.study.items import Cleaning, GroupInputs, MarkedAtom, Sensors

FEWEST_ELECTRODES = 8
_ATOM_NOISE_SHARE = 0.1


def average_group(
    stored: Recording,
    inputs: GroupInputs,
    placed: Collection[str],
    progress: Progress = SILENT,
    sensors: Sensors = "eeg",
) -> Average:
    """`placed` holds the keys of the sites that have a position."""
    if inputs.kind == "artefact":
        raise InputError("Artefact spans are kept out of every analysis, and have no average.")
    if not inputs.spans_s:
        raise InputError("The group has no marks. Click a spike in the EEG first.")
    recording = cleaned(stored, inputs.cleaning)
    for time_s in inputs.times_s:
        check_inside(recording, time_s)
    spans_s, warnings = _outside_artefacts(inputs)
    times_s = [start_s for start_s, _ in spans_s]
    potentials, notes = _usable_potentials(recording, inputs.cleaning, placed, times_s, sensors)
    averager = Averager(recording, potentials, inputs.band, inputs.artefacts_s, progress)
    ready = [r for r in recording.averages if len(times_s) == 1 and r.zero_s == times_s[0]]
    if ready:
        average = averager.ready_made(ready[0])
    elif inputs.kind == "discharge":
        average = averager.spans(spans_s)
    elif inputs.kind == "stimulus":
        average = averager.responses(times_s)
    else:
        average = averager.spikes(times_s)
    average = replace(average, warnings=(*warnings, *notes, *average.warnings))
    return _knowing_removal(average, potentials, inputs.cleaning)


def pool_atoms(
    stored: Recording, cleaning: Cleaning, atoms: Sequence[MarkedAtom], placed: Collection[str]
) -> Average:
    """One column an atom. They hold no background, so the noise is white (Zwoliński et al.)."""
    if not atoms:
        raise InputError("The group has no marked atoms. Tick some in the Atoms tab first.")
    times_s = [marked.atom.time_s for marked in atoms]
    potentials, warnings = _usable_potentials(cleaned(stored, cleaning), cleaning, placed, times_s)
    columns = []
    for marked in atoms:
        amplitudes = dict(zip(marked.sites, marked.atom.amplitudes_uv, strict=True))
        if missing := [site.name for site in potentials.sites if site.key not in amplitudes]:
            raise InputError(
                f"The atom at {marked.atom.time_s:.2f} s was found without {list_names(missing)}. "
                "Decompose that stretch again, and mark it anew."
            )
        offsets_s = marked.atom.scale_s * np.linspace(-2, 2, 4001)
        energy = np.trapezoid(marked.atom.waveform(marked.atom.time_s + offsets_s) ** 2, offsets_s)
        columns.append([amplitudes[site.key] * np.sqrt(energy) for site in potentials.sites])
    size = len(potentials.sites)
    empty = Average(
        potentials.sites, np.zeros(0), np.zeros((size, 0)), np.eye(size), potentials.unmeasured
    )
    data = empty.projector @ np.transpose(columns)
    data *= max(marked.atom.peak_uv for marked in atoms) / np.abs(data).max()
    noise = np.eye(size) * np.mean(data**2) * _ATOM_NOISE_SHARE**2
    pooled = replace(with_columns(empty, data), noise_covariance=noise, warnings=tuple(warnings))
    return _knowing_removal(pooled, potentials, cleaning)


def unplaced_channels(recording: Recording, placed: Collection[str]) -> list[int]:
    sites = {site.key for site in electrode_potentials(recording).sites}
    return [
        i
        for i in channels_at(recording, sites - set(placed))
        if recording.channels[i].kind == "eeg"
    ]


def _outside_artefacts(inputs: GroupInputs) -> tuple[list[Span], list[str]]:
    """A span is cut round an artefact; an event inside one is left out."""
    kept = list(inputs.spans_s)
    for first_s, last_s in inputs.artefacts_s:
        if inputs.kind == "discharge":
            pieces = [p for a, b in kept for p in ((a, min(b, first_s)), (max(a, last_s), b))]
            kept = [(start_s, stop_s) for start_s, stop_s in pieces if stop_s > start_s]
        else:
            kept = [span for span in kept if not first_s <= span[0] <= last_s]
    if not kept:
        raise InputError("Every mark of the group lies within an artefact span.")
    if kept == list(inputs.spans_s):
        return kept, []
    lost = count_of(len(set(inputs.spans_s) - set(kept)), "mark")
    return kept, [f"What lies within artefact spans was left out, from {lost}."]


def _usable_potentials(
    recording: Recording,
    cleaning: Cleaning,
    placed: Collection[str],
    times_s: Sequence[float],
    sensors: Sensors = "eeg",
) -> tuple[Potentials, list[str]]:
    eeg, bad = recording.indices_of("eeg"), channels_at(recording, cleaning.bad_sites)
    unplaced = unplaced_channels(recording, placed)
    # With hardly any known position nothing can be localized, but the reader still gets an average.
    left_out = {*bad, *(unplaced if len(eeg) - len(unplaced) >= FEWEST_ELECTRODES else ())}
    meg = recording.meg.channels if recording.meg and sensors != "eeg" else ()
    if meg and (sensors == "meg" or len(eeg) - len(unplaced) < FEWEST_ELECTRODES):
        left_out |= set(eeg)
    used = [index for index in (*eeg, *meg) if index not in left_out]
    live = np.zeros(len(used), bool)
    for time_s in times_s[:: max(len(times_s) // 8, 1)] if used else ():
        for stretch in recording.read(time_s - 1, time_s + 1, used):
            live |= np.ptp(stretch.data, axis=1) > 0
    flat = [index for index, is_live in zip(used, live, strict=True) if not is_live]
    left_out |= set(flat)
    potentials = electrode_potentials(recording, left_out)
    potentials = with_meg(potentials, recording, [index for index in meg if index not in left_out])
    potentials = projected(potentials, recording)
    if len(potentials.sites) < 2:
        cause = "is flat at the marks" if len(flat) > 1 else "has too few known EEG electrodes"
        raise InputError(
            f"{recording.name} {cause}, so there is nothing to average. Check the marks' times, "
            "and that the channels bear 10-20 names such as Fp1 or T3."
        )
    repeated = sorted(set(used) - set(flat) - set(potentials.channels))
    warnings = [
        f"{cause} were left out: {list_names(recording.channels[i].label for i in indices)}."
        for cause, indices in (
            ("Bad channels", bad),
            ("Flat channels", flat),
            ("Channels that duplicate an earlier label", repeated),
        )
        if indices
    ]
    return potentials, warnings


def _knowing_removal(average: Average, potentials: Potentials, cleaning: Cleaning) -> Average:
    """The lead field must lose the topographies that ICA took from the data."""
    if (removal := cleaning.removal) is None:
        return average
    weights = [dict(zip(removal.channels, row, strict=True)) for row in removal.patterns]
    patterns = np.array([[row.get(c, 0.0) for c in potentials.channels] for row in weights])
    patterns = patterns @ potentials.matrix.T
    if not patterns.any():
        return average
    note = f"{count_of(len(patterns), 'independent component')} removed from the EEG."
    return replace(
        average,
        unmeasured=np.vstack([average.unmeasured, patterns / np.abs(patterns).max()]),
        warnings=(*average.warnings, note),
    )
