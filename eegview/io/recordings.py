"""Opening a recording of any supported format."""

import hashlib
from pathlib import Path

from eegview.core.errors import InputError
from eegview.io.edf import open_edf
from eegview.io.edf_header import looks_like_edf
from eegview.signals.recording import Recording

RECORDING_PATTERNS = ("*.edf", "*.bdf", "*.rec")
_FINGERPRINT_BLOCKS = 32
_FINGERPRINT_BLOCK_BYTES = 1 << 16


def open_recording(path: Path) -> Recording:
    if not path.exists():
        raise InputError(f"{path}: no such file; it does not exist. Check the name and the folder.")
    if path.is_dir():
        raise InputError(f"{path} is a folder, not a recording. Choose an EDF or BDF file.")
    try:
        with path.open("rb") as file:
            start = file.read(8)
        if not start:
            raise InputError(f"{path}: the file is empty. Copy or export it again.")
        if looks_like_edf(start):
            return open_edf(path.absolute())
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    raise InputError(f"{path} is not an EDF, EDF+ or BDF recording. Export it as EDF+.")


def fingerprint(path: Path) -> str:
    """The size and evenly spread blocks of the file: quick, however long the recording."""
    size = path.stat().st_size
    hashed = hashlib.sha256(str(size).encode())
    last = max(size - _FINGERPRINT_BLOCK_BYTES, 0)
    with path.open("rb") as file:
        for block in range(_FINGERPRINT_BLOCKS + 1):
            file.seek(last * block // _FINGERPRINT_BLOCKS)
            hashed.update(file.read(_FINGERPRINT_BLOCK_BYTES))
    return hashed.hexdigest()
