"""Marks from and to files: EDF+ annotations, CSV and BIDS events."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, time
from pathlib import Path

from eegview.core.errors import InputError, count_of
from eegview.core.files import reading
from eegview.io.edf.header import UNKNOWN_START, looks_like_edf
from eegview.io.edf_writer import write_annotations_edf
from eegview.io.marks_table import bids_events, marks_csv, read_marks_table
from eegview.io.output_files import writing
from eegview.io.recordings import open_recording
from eegview.signals.recording import Annotation, Recording

MARKS_PATTERNS = ("*.csv", "*.tsv", "*.txt", "*.edf", "*.bdf")


@dataclass(frozen=True)
class MarksFile:
    annotations: tuple[Annotation, ...]
    """In the file's order, in seconds from the recording's start."""
    warnings: tuple[str, ...]


def read_marks(path: Path, recording: Recording) -> MarksFile:
    with reading(path), path.open("rb") as file:
        is_edf = looks_like_edf(file.read(8))
    marks, warnings = (_read_edf_marks if is_edf else read_marks_table)(path, recording)
    spans = recording.segments_s
    if outside := [m for m in marks if not any(a <= m.time_s < b for a, b in spans)]:
        warnings.append(
            f"{path.name} has {count_of(len(outside), 'mark')} outside the recording or in a gap, "
            f"the first at {outside[0].time_s:g} s."
        )
    return MarksFile(tuple(marks), tuple(warnings))


def write_marks(
    path: Path, annotations: Sequence[Annotation], recording: Recording, clock: bool = False
) -> None:
    """The suffix chooses the format. An EDF+ file always carries the recording's clock."""
    suffix = path.suffix.lower()
    if suffix == ".edf":
        write_annotations_edf(path, annotations, recording)
        return
    if suffix not in (".csv", ".tsv"):
        raise InputError(f"{path}: marks are written as .csv, .tsv or .edf. Choose one of these.")
    if clock and recording.start is None:
        raise InputError(f"{recording.name} has no clock time. Write the marks as seconds.")
    compose = marks_csv if suffix == ".csv" else bids_events
    text = compose(annotations, recording.start if clock else None)
    # Excel takes a CSV file for UTF-8 only if it begins with a byte-order mark.
    encoding = "utf-8-sig" if suffix == ".csv" and not text.isascii() else "utf-8"
    with writing(path, recording) as file:
        file.write(text.encode(encoding, "replace"))


def _read_edf_marks(path: Path, recording: Recording) -> tuple[list[Annotation], list[str]]:
    source = open_recording(path)
    marks, theirs, ours = list(source.annotations), source.start, recording.start
    if theirs == ours or not marks:
        return marks, []
    if theirs is None or ours is None or UNKNOWN_START in (theirs, ours):
        unsure = (
            f"{path.name} or the recording has no start time: both are taken to start together."
        )
        return marks, [] if {theirs, ours} <= {None, UNKNOWN_START} else [unsure]
    shift_s = (theirs - ours).total_seconds()
    if UNKNOWN_START.date() in (theirs.date(), ours.date()):
        # One date was removed for privacy; the times of day still hold.
        shift_s = (_of_day_s(theirs) - _of_day_s(ours) + 43200) % 86400 - 43200
    marks = [replace(mark, time_s=round(mark.time_s + shift_s, 7)) for mark in marks]
    if not any(0 <= mark.time_s <= recording.duration_s for mark in marks):
        raise InputError(
            f"{path} starts at {theirs} and the recording at {ours}, so none of its marks falls "
            "within the recording. Check that the two belong together."
        )
    moved = (
        f"{path.name} starts {shift_s:+g} s from the recording; its marks were shifted to match."
    )
    return marks, [moved] if shift_s else []


def _of_day_s(moment: datetime) -> float:
    return (moment - datetime.combine(moment.date(), time())).total_seconds()
