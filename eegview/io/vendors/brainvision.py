"""BrainVision recordings: a .vhdr header, a data file and a .vmrk file of markers."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from eegview.io.labels import StoredChannel
from eegview.io.limits import check_channel_count
from eegview.io.recording_files import named_file
from eegview.io.units import microvolts_in
from eegview.io.vendors.assembly import Pause, assemble
from eegview.io.vendors.ini_files import IniFile, read_ini
from eegview.io.vendors.through_mne import quiet_mne, raw_source
from eegview.signals.recording import ReadyAverage, Recording


def open_brainvision(path: Path) -> Recording:
    header = read_ini(path)
    with quiet_mne(path, "BrainVision") as mne:
        check_channel_count(path, int(header.value("common infos", "numberofchannels")))
        marker_name = header.value("common infos", "markerfile")
        marker_path = named_file(path, marker_name, ".vmrk")
        markers = read_ini(marker_path) if marker_path else None
        raw = mne.io.read_raw_brainvision(path)
        channels = _channels(header, raw.ch_names, float(raw.info["sfreq"]))
        # MNE-Python keeps as "range" the factor by which it left the header's unit.
        factors = [
            [(microvolts_in(channel.unit) or 1.0) / entry["range"]]
            for channel, entry in zip(channels, raw.info["chs"], strict=True)
        ]
        source = raw_source(path, raw, channels, np.array(factors))
        lost = [f"The marker file {marker_name} is missing, and with it any marks and pauses."]
        recording = assemble(
            replace(
                source,
                annotations=[
                    a for a in source.annotations if not a.text.startswith("New Segment/")
                ],
                pauses=_pauses(markers, source.start) if markers else [],
                warnings=lost if marker_name and not markers else [],
            )
        )
        return _with_average(recording, header)


def _channels(header: IniFile, names: list[str], rate_hz: float) -> list[StoredChannel]:
    """From the header, since MNE-Python renames repeated labels and drops some units."""
    described = {key.lower(): value.split(",") for key, value in header.pairs("channel infos")}
    channels = []
    for number, name in enumerate(names, 1):
        label, _, _, unit, *_ = [*described.get(f"ch{number}", [name]), "", "", ""]
        unit = unit.strip() or "µV"
        is_voltage = microvolts_in(unit) is not None
        channels.append(
            StoredChannel(
                label.replace(r"\1", ","),
                rate_hz,
                unit,
                is_voltage,
                "eeg" if is_voltage else "misc",
            )
        )
    return channels


def _pauses(markers: IniFile, start: datetime | None) -> list[Pause]:
    pauses = []
    for _, marker in markers.pairs("marker infos"):
        kind, _, position, _, _, stamp, *_ = [*marker.split(","), *[""] * 5]
        if kind == "New Segment":
            try:
                moment = datetime.strptime(stamp.strip(), "%Y%m%d%H%M%S%f")
            except ValueError:
                moment = None
            resumes_s = (moment - start).total_seconds() if moment and start else None
            pauses.append(Pause(int(position) - 1, resumes_s))
    return pauses


def _with_average(recording: Recording, header: IniFile) -> Recording:
    zeros_s = [note.time_s for note in recording.annotations if note.text.startswith("Time 0/")]
    is_averaged = header.value("common infos", "averaged").upper() == "YES"
    if not (is_averaged and len(zeros_s) == len(recording.segments) == 1):
        return recording
    count = max(int(header.value("common infos", "averagedsegments") or 1), 1)
    average = ReadyAverage(Path(recording.name).stem, zeros_s[0], count)
    notes = [
        replace(note, text=average.name) if note.text.startswith("Time 0/") else note
        for note in recording.annotations
    ]
    return replace(recording, averages=(average,), annotations=tuple(notes))
