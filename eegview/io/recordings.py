"""Opening a recording of any supported format."""

import hashlib
from collections.abc import Callable
from pathlib import Path

from eegview.core.errors import InputError
from eegview.core.files import reading
from eegview.io.edf.header import looks_like_edf
from eegview.io.edf.reader import open_edf
from eegview.io.recording_files import is_nihon_kohden, main_file, recording_files
from eegview.io.vendors.brainvision import open_brainvision
from eegview.io.vendors.fif import open_fif
from eegview.io.vendors.matlab import open_matlab
from eegview.io.vendors.nihon_kohden import open_nihon_kohden
from eegview.io.vendors.others import open_eeglab, open_egi, open_mff, open_nicolet
from eegview.io.vendors.persyst import open_persyst
from eegview.signals.recording import Recording

__all__ = ["RECORDING_PATTERNS", "fingerprint", "main_file", "open_recording"]

_OPENERS: dict[str, Callable[[Path], Recording]] = {
    ".vhdr": open_brainvision,
    ".lay": open_persyst,
    ".fif": open_fif,
    ".fif.gz": open_fif,
    ".set": open_eeglab,
    ".raw": open_egi,
    ".mff": open_mff,
    ".data": open_nicolet,
    ".mat": open_matlab,
}
RECORDING_PATTERNS = ("*.edf", "*.bdf", "*.rec", "*.eeg", *(f"*{suffix}" for suffix in _OPENERS))
_FINGERPRINT_BLOCKS = 32
_FINGERPRINT_BLOCK_BYTES = 1 << 16


def open_recording(path: Path) -> Recording:
    with reading(path):
        if not path.exists():
            raise InputError(
                f"{path}: no such file; it does not exist. Check the name and the folder."
            )
        path = main_file(path)
        return _opener(path)(path.absolute())


def fingerprint(path: Path) -> str:
    """The size and evenly spread blocks of each file: quick, however long the recording."""
    with reading(path):
        return _fingerprint(recording_files(path) or [path])


def _fingerprint(files: list[Path]) -> str:
    if files[0].suffix.lower() == ".lay":
        # Persyst keeps comments in the layout file, which so changes whenever someone reviews.
        files = files[-1:]
    hashed = hashlib.sha256()
    for part in files:
        size = part.stat().st_size
        hashed.update(str(size).encode())
        last = max(size - _FINGERPRINT_BLOCK_BYTES, 0)
        with part.open("rb") as file:
            for block in range(_FINGERPRINT_BLOCKS + 1):
                file.seek(last * block // _FINGERPRINT_BLOCKS)
                hashed.update(file.read(_FINGERPRINT_BLOCK_BYTES))
    return hashed.hexdigest()


def _opener(path: Path) -> Callable[[Path], Recording]:
    name = path.name.lower()
    if path.is_dir():
        if name.endswith(".mff"):
            return open_mff
        raise InputError(f"{path} is a folder, not a recording. Choose a file in it.")
    with path.open("rb") as file:
        start = file.read(8)
    if not start:
        raise InputError(f"{path}: the file is empty. Copy or export it again.")
    if looks_like_edf(start):
        return open_edf
    if is_nihon_kohden(path):
        return open_nihon_kohden
    for suffix, opener in _OPENERS.items():
        if name.endswith(suffix):
            return opener
    if name.endswith((".eeg", ".vmrk", ".dat", ".fdt")):
        raise InputError(
            f"{path} is not a recording by itself. Put its header file (.vhdr, .lay or .set) "
            "beside it and open that, or export the recording as EDF+."
        )
    raise InputError(
        f"{path} is not an EDF, EDF+ or BDF recording, nor of another known format. "
        "Export it as EDF+."
    )
