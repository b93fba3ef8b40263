"""Costly arrays, kept on disk under a digest of what they were computed from."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
import platformdirs

from eegview.core.arrays import Array
from eegview.core.files import read_arrays, write_arrays

MOST_BYTES = 2 * 1024**3


def digest(*parts: object) -> str:
    """Hash arrays by content and everything else by its repr."""
    hashed = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            hashed.update(f"{part.dtype}{part.shape}".encode())
            hashed.update(np.ascontiguousarray(part).tobytes())
        else:
            hashed.update(repr(part).encode())
        hashed.update(b"\0")
    return hashed.hexdigest()[:32]


def path_digest(path: Path, *more: object) -> str:
    """Changes when the file, or the list of a folder's files, does."""
    stat = path.stat() if path.exists() else None
    return digest(str(path.resolve()), stat and (stat.st_size, stat.st_mtime_ns), *more)


def cache_folder() -> Path:
    return Path(os.environ.get("EEGVIEW_CACHE") or platformdirs.user_cache_path("eegview", False))


def cached_array(kind: str, key: str, compute: Callable[[], Array]) -> Array:
    """A damaged or unwritable cache costs time and never fails the job."""
    path = cache_folder() / f"{kind}-{key}.npz"
    with suppress(OSError, ValueError, KeyError):
        return read_arrays(path)["array"]
    array = compute()
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_arrays(path, {"array": array})
        _drop_oldest(path.parent)
    return array


def _drop_oldest(folder: Path) -> None:
    newest_first = sorted(folder.glob(f"*-{'?' * 32}.npz"), key=lambda path: -path.stat().st_mtime)
    total = 0
    for path in newest_first:
        total += path.stat().st_size
        if total > MOST_BYTES and path != newest_first[0]:
            path.unlink()
