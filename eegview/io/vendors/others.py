"""EEGLAB, EGI and Nicolet recordings, which need little beyond MNE-Python's readers."""

import struct
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from eegview.io.limits import check_channel_count
from eegview.io.vendors.assembly import Pause, assemble
from eegview.io.vendors.through_mne import annotations_of, quiet_mne, raw_source, sample_after
from eegview.signals.recording import Recording

_EGI_HEADER = struct.Struct(">i6hi2h")


def open_eeglab(path: Path) -> Recording:
    with quiet_mne(path, "a continuous EEGLAB set") as mne:
        source = raw_source(path, mne.io.read_raw_eeglab(path))
        if any(note.text == "boundary" for note in source.annotations):
            # A boundary's duration is the length cut out; the raw reader clips it to the data.
            notes = annotations_of(mne.read_annotations(path))
            rate_hz = source.channels[0].rate_hz
            pauses = [
                Pause(sample_after(note.time_s, rate_hz), gap_s=note.duration_s)
                for note in notes
                if note.text == "boundary"
            ]
            kept = [note for note in notes if note.text != "boundary"]
            source = replace(source, annotations=kept, pauses=pauses)
        return assemble(source)


def open_egi(path: Path) -> Recording:
    with quiet_mne(path, "EGI simple binary") as mne, path.open("rb") as file:
        # MNE-Python would move this clock time by the computer's time zone.
        _, year, month, day, hour, minute, second, ms, _, count = _EGI_HEADER.unpack(
            file.read(_EGI_HEADER.size)
        )
        check_channel_count(path, count)
        start = datetime(year, month, day, hour, minute, second, ms % 1000 * 1000)
        return assemble(replace(raw_source(path, mne.io.read_raw_egi(path)), start=start))


def open_mff(path: Path) -> Recording:
    with quiet_mne(path, "EGI MFF") as mne:
        return assemble(raw_source(path, mne.io.read_raw_egi(path)))


def open_nicolet(path: Path) -> Recording:
    with quiet_mne(path, "Nicolet") as mne:
        return assemble(raw_source(path, mne.io.read_raw_nicolet(path, ch_type="eeg")))
