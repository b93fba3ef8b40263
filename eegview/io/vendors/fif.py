"""FIF files, continuous or of ready-made averages."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from eegview.core.errors import InputError
from eegview.io.vendors.assembly import Pause, Source, assemble
from eegview.io.vendors.fif_checks import check_fif_file
from eegview.io.vendors.fif_sensors import with_sensors
from eegview.io.vendors.through_mne import (
    factors_from_si,
    flagged_channels,
    quiet_mne,
    raw_source,
    stored_channels,
)
from eegview.signals.recording import Annotation, ReadyAverage, Recording


def open_fif(path: Path) -> Recording:
    with quiet_mne(path, "FIF") as mne:
        check_fif_file(path)
        try:
            raw = mne.io.read_raw_fif(path, allow_maxshield="yes")
        except ValueError as error:
            if "No raw data" not in str(error):
                raise
            return _averages(path, mne.read_evokeds(path, proj=False, allow_maxshield="yes"))
        source = replace(raw_source(path, raw), warnings=_shielding_warnings(raw.info))
        return with_sensors(assemble(source), raw.info)


def _averages(path: Path, found: list[Any]) -> Recording:
    """Each condition starts on a whole second, at least half a second after the one before."""
    conditions = [evoked for evoked in found if evoked.kind == "average"]
    if not conditions:
        raise InputError(f"{path} holds neither a recording nor an average. Choose another file.")
    info = conditions[0].info
    if any(evoked.ch_names != info["ch_names"] for evoked in conditions):
        raise InputError(f"{path}: its averages have different channels. Save each by itself.")
    channels = stored_channels(info)
    data = np.hstack([evoked.data for evoked in conditions]) * factors_from_si(channels)
    averages: list[ReadyAverage] = []
    pauses, sample, start_s = [], 0, 0.0
    for number, evoked in enumerate(conditions, 1):
        name = evoked.comment or f"Average {number}"
        if name in (average.name for average in averages):
            name = f"{name} ({number})"
        averages.append(ReadyAverage(name, start_s - float(evoked.times[0]), int(evoked.nave)))
        pauses.append(Pause(sample, start_s))
        sample += len(evoked.times)
        start_s = float(math.ceil(start_s + (len(evoked.times) + 2) / info["sfreq"] + 0.5))
    source = Source(
        path,
        channels,
        sample,
        lambda start, stop, wanted: data[list(wanted), start:stop],
        pauses=pauses,
        flagged_channels=flagged_channels(info),
        warnings=_shielding_warnings(info),
    )
    notes = tuple(Annotation(average.zero_s, 0.0, average.name) for average in averages)
    return with_sensors(
        replace(assemble(source), averages=tuple(averages), annotations=notes), info
    )


def _shielding_warnings(info: Any) -> list[str]:
    shielded = (
        "The MEG was recorded with active shielding, and is distorted until Maxwell-filtered."
    )
    return [shielded] if info.get("maxshield") else []
