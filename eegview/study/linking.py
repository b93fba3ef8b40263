"""The link from a study to its recording, which is never copied and never written to."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from eegview.core.errors import InputError
from eegview.io.electrodes.reading import embedded_electrodes
from eegview.io.recordings import fingerprint, main_file, open_recording
from eegview.signals.recording import Recording
from eegview.study.anatomy_items import Electrodes
from eegview.study.exchange import add_groups, plan_groups, ready_made_groups
from eegview.study.items import RecordingLink
from eegview.study.study import Study


def link_to(recording_path: Path, study_folder: Path) -> RecordingLink:
    path = main_file(recording_path).resolve()
    try:
        relative = Path(os.path.relpath(path, study_folder.resolve()))
    except ValueError:  # on another Windows drive
        relative = path
    return RecordingLink(relative.as_posix(), str(path), fingerprint(path))


def open_linked_recording(study: Study) -> Recording:
    link = study.link
    if link is None:
        raise InputError(f"The study {study.name} has no recording.")
    candidates = [study.folder / link.relative_path, Path(link.absolute_path)]
    # Unlike Path.exists, this takes a share that is offline or forbidden for a missing file.
    found = [path for path in candidates if os.path.exists(path)]  # noqa: PTH110
    for path in found:
        if fingerprint(path) == link.fingerprint:
            return open_recording(path)
    cause = "has changed since the study was made" if found else "is no longer there"
    raise InputError(
        f"The recording {link.absolute_path} {cause}. Marks and results are kept; "
        "locate the original to go on."
    )


def relink(study: Study, recording_path: Path) -> None:
    open_recording(recording_path)
    link = link_to(recording_path, study.folder)
    if study.link and link.fingerprint != study.link.fingerprint:
        raise InputError(
            f"{recording_path} is not the recording of the study {study.folder}: its content "
            "differs, so the marks would not fit it."
        )
    study.edit("Locate recording", put=[link], undoable=False)


def adopt_recording(study: Study, path: Path, recording: Recording) -> None:
    """A recording that is new to the study brings its bad channels, positions and averages."""
    is_new = study.link is None
    relink(study, path)
    if is_new:
        flagged = sorted({recording.channels[i].site.key for i in recording.flagged_channels})
        study.edit("Bad channels", put=[replace(study.settings, bad_sites=tuple(flagged))])
        # Unusable positions must not keep the EEG from being read; results say which were used.
        with suppress(InputError):
            if positions := embedded_electrodes(path):
                study.edit("Electrodes", put=[Electrodes(positions)])
        add_groups(study, plan_groups(study, recording, ready_made_groups(recording)))
