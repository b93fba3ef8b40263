"""Writing files so that a crash leaves either the old content or the new."""

import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from eegview.core.arrays import Array
from eegview.core.errors import InputError


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """Yield a sibling path for a file or folder, and rename it to `target` on success."""
    staging = target.with_name(f".{uuid.uuid4().hex[:8]}-{target.name}")
    try:
        yield staging
        if staging.is_file():
            with staging.open("rb+") as written:
                os.fsync(written.fileno())
        staging.replace(target)
    finally:
        if staging.is_dir():
            shutil.rmtree(staging, ignore_errors=True)
        else:
            staging.unlink(missing_ok=True)


def write_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    with staged(path) as staging, staging.open("wb") as file:
        np.savez(file, allow_pickle=False, **arrays)


def read_arrays(path: Path) -> dict[str, Array]:
    with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
        return dict(archive)


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"{path} cannot be written: {cause}. Choose another place.") from error
