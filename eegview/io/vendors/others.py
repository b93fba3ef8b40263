"""EEGLAB, EGI and Nicolet recordings, which need little beyond MNE-Python's readers."""

import struct
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from xml.etree import ElementTree

from eegview.io.limits import check_channel_count, check_header_size
from eegview.io.vendors.assembly import Pause, assemble
from eegview.io.vendors.matlab_checks import check_matlab_file
from eegview.io.vendors.through_mne import annotations_of, quiet_mne, raw_source, sample_after
from eegview.signals.recording import Recording

_EGI_HEADER = struct.Struct(">i6hi5hih")
_EGI_WIDTHS = {2: 2, 4: 4, 6: 8}
_MFF_BLOCK = struct.Struct("<4i")


def check_eeglab_file(path: Path) -> None:
    import pymatreader

    check_matlab_file(path)
    found = pymatreader.read_mat(path, ["EEG", "nbchan"])
    while "EEG" in found:
        found = found["EEG"]
    check_channel_count(path, int(found.get("nbchan", 1)))


def open_eeglab(path: Path) -> Recording:
    with quiet_mne(path, "a continuous EEGLAB set") as mne:
        check_eeglab_file(path)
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
        header = _EGI_HEADER.unpack(file.read(_EGI_HEADER.size))
        version, year, month, day, hour, minute, second, ms, _, count, *_, length, codes = header
        if version not in _EGI_WIDTHS:
            raise ValueError("it does not start with the header of a continuous recording")
        check_channel_count(path, count)
        check_channel_count(path, count + codes)
        if length * (count + codes) * _EGI_WIDTHS[version] > path.stat().st_size:
            raise ValueError("it holds fewer samples than its header gives")
        # MNE-Python would move this clock time by the computer's time zone.
        start = datetime(year, month, day, hour, minute, second, ms % 1000 * 1000)
        return assemble(replace(raw_source(path, mne.io.read_raw_egi(path)), start=start))


def open_mff(path: Path) -> Recording:
    with quiet_mne(path, "EGI MFF") as mne:
        for part in path.glob("*.xml"):
            check_header_size(part, part.stat().st_size)
        for part in path.glob("signal*.bin"):
            with part.open("rb") as file:
                *_, block_bytes, count = _MFF_BLOCK.unpack(file.read(_MFF_BLOCK.size))
            check_channel_count(part, count)
            if not 0 <= block_bytes <= part.stat().st_size:
                raise ValueError(f"{part.name} holds fewer samples than its header gives")
        # MNE-Python passes over a track of events that it cannot parse.
        lost = [
            f"{part.name} is damaged, and its marks are missing."
            for part in sorted(path.glob("Events*.xml"))
            if not _is_xml(part)
        ]
        return assemble(replace(raw_source(path, mne.io.read_raw_egi(path)), warnings=lost))


def open_nicolet(path: Path) -> Recording:
    with quiet_mne(path, "Nicolet") as mne:
        header = path.with_suffix(".head")
        check_header_size(header, header.stat().st_size)
        for line in header.read_bytes().splitlines():
            if line.startswith(b"elec_names"):
                check_channel_count(header, line.count(b",") + 1)
        return assemble(raw_source(path, mne.io.read_raw_nicolet(path, ch_type="eeg")))


def _is_xml(path: Path) -> bool:
    try:
        ElementTree.parse(path)
    except (ElementTree.ParseError, ValueError, LookupError):
        return False
    return True
