"""Nihon Kohden recordings: .EEG, with labels in .21E and marks in .LOG."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.io.header_text import decode_text
from eegview.io.labels import StoredChannel
from eegview.io.limits import check_header_size
from eegview.io.recording_files import sibling
from eegview.io.vendors.assembly import Pause, ReadRange, assemble
from eegview.io.vendors.through_mne import quiet_mne, raw_source
from eegview.signals.recording import Recording

_BLOCK_CLOCK_OFFSET = 0x14
_HIGHEST_CODE = 99_999
_COMPANIONS = {
    ".21E": "the channels have the amplifier's default labels",
    ".LOG": "it has no marks",
}


def open_nihon_kohden(path: Path) -> Recording:
    warnings = _companion_warnings(path)
    with quiet_mne(path, "Nihon Kohden") as mne, path.open("rb") as file:
        _check_label_codes(path.with_suffix(".21E"))
        # Latin-1 keeps every byte; under UTF-8, MNE-Python drops the marks it cannot decode.
        raw = mne.io.read_raw_nihon(path, encoding="latin-1")
        header = raw._raw_extras[0]["header"]
        # MNE-Python's kinds are of no use here: it takes FZ, CZ and PZ for auxiliary inputs.
        rate_hz = float(raw.info["sfreq"])
        channels = [StoredChannel(label, rate_hz, "µV", True) for label in header["ch_names"]]
        source = raw_source(path, raw, channels)
        blocks = header["controlblocks"][0]["datablocks"]
        clocks = [_block_clock(file, block) for block in blocks]
        pauses, sample = [], 0
        for block, clock in zip(blocks, clocks, strict=True):
            resumes_s = (clock - clocks[0]).total_seconds() if clock and clocks[0] else None
            pauses.append(Pause(sample, resumes_s))
            sample += int(block["n_samples"])
        notes = [
            replace(note, text=decode_text(note.text.encode("latin-1").replace(b"\0", b"")).strip())
            for note in source.annotations
        ]
        start = clocks[0] or source.start
        source = replace(source, read=_blockwise(source.read, [pause.sample for pause in pauses]))
        return assemble(
            replace(source, annotations=notes, pauses=pauses, start=start, warnings=warnings)
        )


def _check_label_codes(path: Path) -> None:
    """MNE-Python makes a list as long as the highest code."""
    if not path.exists():
        return
    check_header_size(path, path.stat().st_size)
    lists_labels = False
    for line in path.read_bytes().splitlines():
        if line.startswith(b"["):
            lists_labels = b"ELECTRODE" in line or b"REFERENCE" in line
        elif lists_labels and (code := int(line.partition(b"=")[0])) > _HIGHEST_CODE:
            raise ValueError(f"{path.name} has a label for the input {code}")


def _blockwise(read: ReadRange, first_samples: list[int]) -> ReadRange:
    """MNE-Python misreads a range that runs from one block into the next."""

    def read_parts(start: int, stop: int, wanted: Sequence[int]) -> Floats:
        edges = [start, *(first for first in first_samples if start < first < stop), stop]
        return np.hstack([read(first, last, wanted) for first, last in pairwise(edges)])

    return read_parts


def _block_clock(file: BinaryIO, block: dict[str, Any]) -> datetime | None:
    """Six bytes of binary-coded decimal, from the year to the second."""
    file.seek(int(block["address"]) + _BLOCK_CLOCK_OFFSET)
    try:
        return datetime.strptime(file.read(6).hex(), "%y%m%d%H%M%S")
    except ValueError:
        return None


def _companion_warnings(path: Path) -> list[str]:
    warnings = []
    for suffix, consequence in _COMPANIONS.items():
        expected = path.with_suffix(suffix)
        if expected.exists():
            continue
        if found := sibling(path, suffix):
            raise InputError(f"{found} is found only in capitals. Rename it to {expected.name}.")
        warnings.append(f"{expected.name} is not beside the recording, so {consequence}.")
    return warnings
