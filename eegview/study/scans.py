"""A study's images and head models. Their files are written before their items are added."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from threading import Lock

import numpy as np

from eegview.anatomy.head import Head
from eegview.anatomy.volume import Volume
from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.core.progress import Progress
from eegview.io.head_files import read_head, write_head
from eegview.io.images.nifti import write_nifti
from eegview.io.images.reading import Image, read_image
from eegview.io.template import template_head
from eegview.study.anatomy_items import (
    TEMPLATE,
    Contact,
    HeadModel,
    Scan,
    Voi,
    as_affine,
    new_id,
)
from eegview.study.items import Item
from eegview.study.study import Study

_LEAST_LIKENESS = 0.3
_READING = Lock()


@dataclass(frozen=True, eq=False)
class Space:
    """What lies under a map: a T1, and its head if one has been built."""

    frame: str
    t1: Volume
    head: Head | None


def t1_of(study: Study) -> Scan | None:
    return next((scan for scan in study.all(Scan) if scan.frame == scan.id), None)


def frame_of(study: Study, head_id: str | None = None) -> str:
    """That of a head, or else the one that the study works in."""
    if head_id is None:
        return t1.id if (t1 := t1_of(study)) else TEMPLATE
    return model.frame if (model := study.get(HeadModel, head_id)) else head_id


def head_model_of(study: Study) -> HeadModel | None:
    own = [model for model in study.all(HeadModel) if model.frame == frame_of(study)]
    return max(own, key=lambda model: model.created, default=None)


def usable_head_id(study: Study) -> str:
    model = head_model_of(study)
    return model.id if model and model.is_approved else TEMPLATE


def load_head(folder: Path, head_id: str) -> Head:
    if head_id == TEMPLATE:
        return template_head()
    with _READING:
        return _read_head(folder / "heads" / Path(head_id).name)


def load_scan(folder: Path, scan: Scan) -> Volume:
    """In the T1's scanner RAS."""
    with _READING:
        stored = _read_volume(_scan_path(folder, scan))
    if scan.frame == scan.id:
        return stored
    return Volume(stored.data, np.reshape(scan.to_frame, (4, 4)) @ stored.affine)


def load_space(folder: Path, t1: Scan | None, head_id: str | None) -> Space:
    head = load_head(folder, head_id) if head_id else None
    if t1 is not None:
        return Space(t1.id, load_scan(folder, t1), head)
    assert head is not None
    return Space(head_id or TEMPLATE, head.t1, head)


def store_scan(folder: Path, image: Image, t1: Scan | None, progress: Progress) -> Scan:
    """The first image becomes the T1, and later ones are registered to it."""
    scan_id = new_id()
    to_frame: Floats = np.eye(4)
    if t1 is None and image.modality in ("CT", "PT"):
        raise InputError(f"{image.description} is not an MRI. Add the T1 first, then this image.")
    if t1 is not None:
        from eegview.anatomy.rigid import register_rigidly

        to_frame = register_rigidly(image.volume, load_scan(folder, t1), progress.part(0, 0.9))
    warnings, frame = tuple(image.warnings), t1.id if t1 else scan_id
    if (
        t1
        and len({tags["PatientID"] for tags in (t1.dicom, image.dicom) if "PatientID" in tags}) > 1
    ):
        warnings += (f"{image.description} has another patient ID than the T1.",)
    scan = Scan(
        image.description, image.modality, frame, as_affine(to_frame), warnings, image.dicom
    )
    scan = replace(scan, id=scan_id)
    progress.report(0.9, "Copying the image into the study")
    with _saving(_scan_path(folder, scan)) as path:
        write_nifti(image.volume, path)
    return scan


def store_head(folder: Path, head: Head, t1: Scan | None, progress: Progress) -> list[Item]:
    """The head's item comes last. A head that is brought to a study without a T1 supplies one."""
    items: list[Item] = []
    if t1 is None:
        t1 = store_scan(folder, Image(head.t1, "T1", "MR", (), {}), None, progress)
        items.append(t1)
    elif not _is_head_of(head, load_scan(folder, t1)):
        raise InputError(
            "That head was not made from the study's T1, or lies elsewhere. Remove the T1 first."
        )
    model = HeadModel(t1.id, warnings=head.warnings)
    with _saving(folder / "heads" / model.id) as path:
        write_head(head, path)
    return [*items, model]


def remove_scan(study: Study, scan: Scan) -> None:
    """What was placed on a T1 would be misplaced on the next one, so it must go first."""
    placed = [item.name for item in study.all(Voi) if item.frame == scan.id]
    placed += [item.name for item in study.all(Contact) if item.frame == scan.id][:1]
    if placed:
        raise InputError(f"“{placed[0]}” was placed on this T1. Export and delete it first.")
    study.edit("Remove image", remove=[s for s in study.all(Scan) if scan.id in (s.id, s.frame)])


def _is_head_of(head: Head, t1: Volume) -> bool:
    """By the contrast of grey and white, which a head moved by a few millimetres loses."""
    surface = head.cortex
    inside, outside = (
        t1.sample(surface.vertices_mm + step_mm * surface.vertex_normals) for step_mm in (-1.5, 1.5)
    )
    return bool(np.mean(np.sign(inside - outside)) > _LEAST_LIKENESS)


def _scan_path(folder: Path, scan: Scan) -> Path:
    return folder / "images" / Path(f"{scan.id}.nii.gz").name


@contextmanager
def _saving(path: Path) -> Iterator[Path]:
    try:
        path.parent.mkdir(exist_ok=True)
        yield path
    except OSError as error:
        raise InputError(f"Could not save {path}: {error.strerror}.") from error


@lru_cache(maxsize=2)
def _read_head(path: Path) -> Head:
    return read_head(path)


@lru_cache(maxsize=3)
def _read_volume(path: Path) -> Volume:
    return read_image(path).volume
