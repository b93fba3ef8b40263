"""Writing files so that a crash leaves either the old content or the new."""

import os
import shutil
import sys
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from eegview.core.arrays import Array
from eegview.core.errors import InputError

_WINDOWS_WAITS_S = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)


def rename(source: Path, target: Path) -> None:
    """Windows refuses while a virus scanner or an indexer looks at what was just written."""
    for wait_s in _WINDOWS_WAITS_S if sys.platform == "win32" else ():
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(wait_s)
    source.replace(target)


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """Yield a sibling path for a file or folder, and rename it to `target` on success."""
    staging = target.with_name(f".{uuid.uuid4().hex[:8]}-{target.name}")
    try:
        yield staging
        if staging.is_file():
            with staging.open("rb+") as written:
                os.fsync(written.fileno())
        rename(staging, target)
    finally:
        if staging.is_dir():
            shutil.rmtree(staging, ignore_errors=True)
        else:
            with suppress(OSError):  # it must not hide why the writing failed
                staging.unlink()


def write_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    with staged(path) as staging, staging.open("wb") as file:
        np.savez(file, allow_pickle=False, **arrays)


def read_arrays(path: Path) -> dict[str, Array]:
    """A damaged file is a ValueError."""
    with path.open("rb") as file:
        try:
            with np.load(file, allow_pickle=False) as archive:
                return dict(archive)
        except Exception as error:  # zipfile, zlib and NumPy raise a dozen types.
            raise ValueError(f"{path} is damaged") from error


@contextmanager
def file_errors_explained() -> Iterator[None]:
    """Even asking whether a path exists can fail: too long, forbidden, or on a lost share."""
    try:
        yield
    except OSError as error:
        if error.filename is None:
            raise
        raise InputError(
            f"{error.filename} cannot be used: {error.strerror}. Check the name and your rights."
        ) from error


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror or error}. Check the name, and that you may "
            "read it and no other program holds it."
        ) from error
    except MemoryError as error:
        raise InputError(
            f"{path} does not fit in memory. Close other programs, or export a smaller file."
        ) from error


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"{path} cannot be written: {cause}. Choose another place.") from error
