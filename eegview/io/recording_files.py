"""Which files make up a recording."""

import re
from pathlib import Path, PureWindowsPath

from eegview.io.vendors.ini_files import read_ini

_MAIN_SUFFIXES = {
    ".vmrk": (".vhdr",),
    ".eeg": (".vhdr",),
    ".dat": (".lay", ".vhdr"),
    ".fdt": (".set",),
    ".head": (".data",),
    **dict.fromkeys((".21e", ".pnt", ".log"), (".eeg",)),
}
_DATA_SUFFIXES = {".set": ".fdt", ".data": ".head"}


def main_file(path: Path) -> Path:
    """The file or folder that stands for the recording of which `path` is a part."""
    if path.parent.suffix.lower() == ".mff" and path.suffix.lower() in (".bin", ".xml"):
        return path.parent
    if path.suffix.lower() == ".eeg" and is_nihon_kohden(path):
        return path
    for suffix in _MAIN_SUFFIXES.get(path.suffix.lower(), ()):
        if found := sibling(path, suffix):
            return found
    return path


def recording_files(path: Path) -> list[Path]:
    """The main file and those that hold or scale its samples; not notes, which get edited."""
    path = main_file(path)
    suffix = path.suffix.lower()
    if path.is_dir():
        return sorted(path.glob("signal*.bin"))
    if suffix == ".vhdr":
        other = named_file(path, read_ini(path).value("common infos", "datafile"), ".eeg")
    elif suffix == ".lay":
        other = named_file(path, read_ini(path).value("fileinfo", "file"), ".dat")
    else:
        other = sibling(path, _DATA_SUFFIXES[suffix]) if suffix in _DATA_SUFFIXES else None
    return [file for file in (path, other) if file and file.exists()]


def sibling(path: Path, suffix: str) -> Path | None:
    spellings = (path.with_suffix(suffix.lower()), path.with_suffix(suffix.upper()))
    return next((found for found in spellings if found.is_file()), None)


def named_file(header: Path, name: str, suffix: str) -> Path | None:
    """The file that a header names or, where all were renamed, the one named like the header."""
    named = header.parent / PureWindowsPath(name.replace("\0", "")).name[:255]
    return named if named.is_file() else sibling(header, suffix)


def is_nihon_kohden(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return bool(re.match(rb"(EEG|QI|DAE)-\d{3}.{1,5}V\d\d\.\d\d", file.read(16)))
    except OSError:
        return False
