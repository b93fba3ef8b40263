"""The cases of a cohort, from a table or a BIDS folder."""

import re
import sys
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from eegview.core.errors import InputError
from eegview.io.text_table import Row, plain_heading, read_table

_SYNONYMS = {
    "recording": ("recording", "eeg", "edf", "recordingfile", "eegfile", "file", "path"),
    "name": ("case", "name", "id", "subject", "patient", "participantid", "study"),
    "mri": ("mri", "anatomy", "t1", "t1w", "head"),
    "marks": ("marks", "events", "markers", "marksfile"),
    "voi": ("voi", "resection", "mask"),
    "electrodes": ("electrodes", "positions", "layout"),
    "at": ("at", "times", "spikes"),
    "description": ("description", "notes", "comment"),
}
_ABSENT = ("", "n/a", "na", "none", "-", "null")
_BIDS_RECORDINGS = ("_eeg.edf", "_eeg.bdf", "_eeg.vhdr", "_eeg.set", "_meg.fif")
_WINDOWS_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|(COM|LPT)[\d¹²³]) *(\.|$)", re.IGNORECASE)
MOST_CASES = 10_000


@dataclass(frozen=True)
class Entry:
    name: str
    recording: Path
    mri: Path | None = None
    marks: Path | None = None
    voi: Path | None = None
    electrodes: str | None = None
    at: str = ""
    description: str = ""
    marks_are_events: bool = False
    """A BIDS events file, which may hold anything besides spikes."""


def read_cohort(path: Path) -> tuple[list[Entry], list[str]]:
    entries, warnings = (_of_bids(path.resolve()), []) if path.is_dir() else _of_table(path)
    if not 0 < len(entries) <= MOST_CASES:
        raise InputError(f"{path} has {len(entries)} cases, and the limit is 1 to {MOST_CASES}.")
    seen: Counter[str] = Counter()
    for index, entry in enumerate(entries):
        # It becomes a folder's name, on systems that may not tell capitals apart.
        name = re.sub(r'[\x00-\x1f/\\:*?"<>|]+', "-", entry.name)[:80].strip(" .-") or "case"
        if sys.platform == "win32" and _WINDOWS_DEVICE.match(name):
            name = f"case-{name}"
        while seen[name.casefold()]:
            seen[name.casefold()] += 1
            name = f"{name}-{seen[name.casefold()]}"
        seen[name.casefold()] += 1
        entries[index] = replace(entry, name=name)
    return entries, warnings


def _of_table(path: Path) -> tuple[list[Entry], list[str]]:
    table, folder = read_table(path, _SYNONYMS, lambda row: False), path.resolve().parent
    if table.header is None:
        raise InputError(
            f"{path} has no column headed recording. "
            "Head the columns: case, recording, mri, marks, voi."
        )

    def text(row: Row, column: str) -> str:
        cell = row.cell(table.columns.get(column))
        return "" if cell.casefold() in _ABSENT else cell

    def file(row: Row, column: str) -> Path | None:
        cell = text(row, column).strip('"').replace("\0", "")
        return folder / cell.replace("\\", "/") if cell else None

    entries = []
    for row in table.rows:
        if (recording := file(row, "recording")) is None:
            raise table.error(row, "the case has no recording. Name its file, or delete the row.")
        layout = text(row, "electrodes")
        entries.append(
            Entry(
                text(row, "name") or recording.name.split(".")[0],
                recording,
                file(row, "mri"),
                file(row, "marks"),
                file(row, "voi"),
                str(file(row, "electrodes")) if "." in layout else layout or None,
                text(row, "at"),
                text(row, "description"),
            )
        )
    unused = [
        c
        for i, c in enumerate(table.header.cells)
        if plain_heading(c) and i not in table.columns.values()
    ]
    notes = [f"Columns of {path.name} that were not used: {', '.join(unused)}."] * bool(unused)
    return entries, [*table.warnings, *notes]


def _of_bids(root: Path) -> list[Entry]:
    entries = []
    for path in sorted(root.glob("sub-*/**/*_*g.*")):
        if not path.name.endswith(_BIDS_RECORDINGS):
            continue
        stem, subject = path.name.rpartition("_")[0], root / path.relative_to(root).parts[0]
        events = path.with_name(f"{stem}_events.tsv")
        positions = _fitting(stem, sorted(path.parent.glob("*_electrodes.tsv")))
        masks = sorted(root.glob(f"derivatives/*/{subject.name}/**/*resection*_mask.nii*"))
        t1s = sorted(subject.glob("**/anat/*_T1w.nii*"))
        entries.append(
            Entry(
                stem,
                path,
                _fitting(stem, t1s) or next(iter(t1s), None),
                events if events.exists() else None,
                next(iter(masks), None),
                str(positions) if positions else None,
                marks_are_events=True,
            )
        )
    if not entries:
        raise InputError(f"{root} is not a BIDS folder with EEG: it has no sub-*/eeg/*_eeg file.")
    return entries


def _fitting(stem: str, files: list[Path]) -> Path | None:
    """The first whose session, task and run do not contradict the recording's."""
    own = dict(re.findall(r"([a-z]+)-([^_]+)", stem))
    for path in files:
        entities = re.findall(r"(ses|task|run)-([^_]+)", path.name)
        if all(own.get(key) == value for key, value in entities):
            return path
    return None
