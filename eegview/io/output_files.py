"""Writing a file that derives from a recording, without harm to the recording."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from eegview.core.errors import InputError
from eegview.core.files import staged, writing_to
from eegview.io.recording_files import recording_files
from eegview.signals.recording import Recording


@contextmanager
def writing(path: Path, recording: Recording) -> Iterator[BinaryIO]:
    source = getattr(recording.samples, "path", None)
    with writing_to(path):
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file.")
        if source and path.exists() and any(map(path.samefile, recording_files(source))):
            raise InputError(f"{path} is the source recording itself. Choose another name.")
        with staged(path) as staging, staging.open("wb") as file:
            yield file
