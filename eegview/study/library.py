"""The folder where the window keeps a study for each recording that it opens."""

import itertools
import os
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import platformdirs

from eegview.core.cache import path_digest
from eegview.core.errors import InputError
from eegview.io.images.reading import is_image
from eegview.io.recordings import fingerprint, open_recording
from eegview.study import store
from eegview.study.items import Notes, RecordingLink, Settings
from eegview.study.linking import adopt_recording, relink
from eegview.study.study import Study, new_study

SUFFIX = ".eegview"


def library_folder() -> Path:
    chosen = os.environ.get("EEGVIEW_STUDIES")
    return Path(chosen) if chosen else platformdirs.user_documents_path() / "eegview"


def library_studies(parent: Path | None = None) -> list[Path]:
    """Most recently edited first."""
    folders = [
        path for path in (parent or library_folder()).glob(f"[!.]*{SUFFIX}") if store.is_study(path)
    ]
    return sorted(folders, key=lambda folder: -(folder / store.DATABASE).stat().st_mtime)


@dataclass(frozen=True)
class Listed:
    folder: Path
    name: str
    edited: datetime
    text: str


def list_studies(parent: Path) -> list[Listed]:
    listed = []
    for folder in library_studies(parent):
        try:
            notes = [
                item for item in store.load_items(folder, only=Notes) if isinstance(item, Notes)
            ]
            text = " ".join(f"{one.description} {one.conclusion}" for one in notes).strip()
        except InputError:
            text = "It cannot be read. Open it to see why."
        edited = datetime.fromtimestamp((folder / store.DATABASE).stat().st_mtime)
        listed.append(Listed(folder, folder.name.removesuffix(SUFFIX), edited, text))
    return listed


def vacant_folder(name: str) -> Path:
    stem = name.lstrip(".") or "study"
    names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
    folders = (library_folder() / f"{candidate}{SUFFIX}" for candidate in names)
    return next(folder for folder in folders if not folder.exists())


def is_study_folder(path: Path) -> bool:
    """Some recordings are folders too."""
    return store.is_study(path) or (path.is_dir() and path.suffix == SUFFIX)


def study_for(path: Path) -> Study:
    """Open a study, or that of a recording or an image, which is made if there is none."""
    if path.name == store.DATABASE:
        return Study(path.parent)
    if is_study_folder(path):
        return Study(path)
    if is_image(path):
        return _image_study(path)
    recording = open_recording(path)
    if not recording.channels:
        raise InputError(f"{path} holds annotations and no signals. Open the recording itself.")
    if folders := studies_of(fingerprint(path)):
        study = Study(folders[0])
        with suppress(InputError):  # a study that cannot be written to still opens
            relink(study, path)
        return study
    folder = vacant_folder(path.stem)
    with new_study(folder) as study:
        adopt_recording(study, path, recording)
    return Study(folder)


def studies_of(recording_fingerprint: str) -> list[Path]:
    found = []
    for folder in library_studies():
        with suppress(InputError):
            for link in store.load_items(folder, only=RecordingLink):
                if isinstance(link, RecordingLink) and link.fingerprint == recording_fingerprint:
                    found.append(folder)
    return found


def _image_study(path: Path) -> Study:
    """The image itself is added afterwards, since the user may have to choose a series."""
    settings = Settings(origin=path_digest(path))
    for folder in library_studies():
        with suppress(InputError):
            stored = store.load_items(folder, only=Settings)
            if any(isinstance(s, Settings) and s.origin == settings.origin for s in stored):
                return Study(folder)
    folder = vacant_folder(path.name.split(".")[0])
    with new_study(folder) as study:
        study.edit("Start", put=[settings])
    return Study(folder)
