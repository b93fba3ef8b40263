"""Intracranial contacts, and the potentials on them."""

import itertools
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from eegview.anatomy.volume import Volume
from eegview.core.arrays import Floats, Point, as_point
from eegview.core.errors import InputError, list_names
from eegview.io.ecog_table import read_potentials
from eegview.io.electrodes.contacts import read_contacts
from eegview.io.recordings import open_recording
from eegview.signals.average import DISCHARGE_SPAN_S
from eegview.signals.epochs import check_inside, sample_at
from eegview.signals.filters import Band
from eegview.signals.potentials import read_mixed
from eegview.study.anatomy_items import TEMPLATE, Contact, Ecog
from eegview.study.scans import Space
from eegview.study.study import Study

TABLE_SUFFIXES = (".csv", ".tsv", ".txt")
_BAND = Band(1.0, 100.0)
_STEP_S = 0.002
_METAL_HU = 1800.0
_SNAP_MM = 2.5


def contacts_in(study: Study, frame: str) -> list[Contact]:
    return [contact for contact in study.all(Contact) if contact.frame == frame]


def import_contacts(study: Study, space: Space, path: Path) -> list[str]:
    """Contacts of the same names are replaced."""
    named_mm, is_mni, warnings = read_contacts(path)
    points_mm = np.array(list(named_mm.values()))
    if is_mni and space.head is None:
        raise InputError(f"{path} is in MNI space. Build the head model first.")
    if is_mni and space.head is not None:
        points_mm = space.head.from_mni(points_mm)
    elif space.frame == TEMPLATE:
        warnings.append(f"The study has no T1, so {path.name} was taken to be in MNI space.")
    if space.head and np.median(space.head.shells.outer_skull.depth_mm(points_mm)) < 0:
        raise InputError(f"{path}: the contacts lie outside the skull. Give the T1's coordinates.")
    new = [Contact(n, space.frame, as_point(p)) for n, p in zip(named_mm, points_mm, strict=True)]
    old = [contact for contact in contacts_in(study, space.frame) if contact.name in named_mm]
    study.edit("Import contacts", put=new, remove=old)
    return warnings


def pick_contact(study: Study, frame: str, stem: str, point_mm: Point, ct: Volume | None) -> None:
    """It takes the next free number, and moves to the middle of any metal under the pointer."""
    centre_mm = np.array(point_mm)
    offsets_mm = (np.indices((11, 11, 11)).reshape(3, -1).T / 5 - 1) * _SNAP_MM
    offsets_mm = offsets_mm[np.linalg.norm(offsets_mm, axis=1) <= _SNAP_MM]
    for _ in range(3):
        if ct and (metal := np.maximum(ct.sample(centre_mm + offsets_mm) - _METAL_HU, 0)).any():
            centre_mm += np.average(offsets_mm, axis=0, weights=metal)
    taken = {contact.name for contact in contacts_in(study, frame)}
    name = next(f"{stem}{n}" for n in itertools.count(1) if f"{stem}{n}" not in taken)
    study.edit("Pick contact", put=[Contact(name, frame, as_point(centre_mm))])


def read_ecog(path: Path, time_s: float, names: Sequence[str]) -> tuple[Ecog, list[str]]:
    """From a table, or round a moment of a recording, against the mean of the contacts."""
    if path.suffix.lower() in TABLE_SUFFIXES:
        values_uv, warnings = read_potentials(path)
        rows = _matched(path, list(values_uv), names, warnings)
        data, offsets_s = np.array(list(values_uv.values()))[list(rows.values()), None], np.zeros(1)
        caption = path.name
    else:
        recording = open_recording(path)
        check_inside(recording, time_s)
        warnings = list(recording.warnings)
        rows = _matched(path, [channel.label for channel in recording.channels], names, warnings)
        offsets_s = np.arange(DISCHARGE_SPAN_S[0], DISCHARGE_SPAN_S[1] + _STEP_S / 2, _STEP_S)
        centring, channels = np.eye(len(rows)) - 1 / len(rows), tuple(rows.values())
        stretches = read_mixed(recording, channels, centring, time_s - 0.5, time_s + 0.5, _BAND)
        data = np.sum([sample_at(stretch, time_s + offsets_s) for stretch in stretches], axis=0)
        caption = f"{path.name} at {time_s:g} s"
    courses = {name: tuple(row) for name, row in zip(rows, data.round(3).tolist(), strict=True)}
    return Ecog(caption, tuple(offsets_s.round(6).tolist()), courses), warnings


def potentials_at(ecog: Ecog | None, contacts: Sequence[Contact], latency_s: float) -> Floats:
    """NaN for a contact that was not recorded."""
    if ecog is None:
        return np.full(len(contacts), np.nan)
    index = int(np.argmin(np.abs(np.array(ecog.times_s) - latency_s)))
    courses = [ecog.potentials_uv.get(contact.name) for contact in contacts]
    return np.array([course[index] if course else np.nan for course in courses])


def _matched(
    path: Path, labels: Sequence[str], names: Sequence[str], warnings: list[str]
) -> dict[str, int]:
    rows = {_plain(label): row for row, label in reversed(list(enumerate(labels)))}
    found = {name: rows[_plain(name)] for name in names if _plain(name) in rows}
    if not found:
        raise InputError(
            f"{path} has no channel named like a contact ({list_names(names, 4)}). It has "
            f"{list_names(labels, 4)}."
        )
    if missing := [name for name in names if name not in found]:
        warnings.append(f"{path.name} has no potential for {list_names(missing)}.")
    return found


def _plain(label: str) -> str:
    """A prime stays: in stereo-EEG it says that the electrode is on the left."""
    label = re.sub(r"^(S?EEG|ECOG|POL)[\s_]+|-(REF|AVG?)\d?$", "", label.strip().upper())
    return re.sub(r"[\s_.]|(?<!\d)0+(?=\d)", "", label.replace("’", "'"))
