"""A patient's head, from whatever the user has."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from eegview.anatomy.aseg import labels_within, with_aseg
from eegview.anatomy.assembly import assemble_head
from eegview.anatomy.head import Head
from eegview.anatomy.segmentation.from_labels import segmentation_from_labels
from eegview.anatomy.segmentation.segment import segment_t1
from eegview.anatomy.tissues import Segmentation
from eegview.anatomy.volume import Volume
from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Progress
from eegview.io.freesurfer import Subject, is_subject_folder, read_subject
from eegview.io.head_files import is_head_folder, read_head
from eegview.io.images.reading import read_image
from eegview.io.priors import load_priors
from eegview.io.template import template_head

_READING_SHARE = 0.05
_SEGMENTING_SHARE = 0.75
_MOST_LABELS = 16


def head_from(path: Path, progress: Progress = SILENT, series: int | None = None) -> Head:
    """A head folder, a FreeSurfer subject, a volume of tissue labels, or a T1."""
    if is_head_folder(path):
        return read_head(path)
    building = progress.part(_READING_SHARE, 1)
    if is_subject_folder(path):
        progress.report(0, "Reading the FreeSurfer subject")
        subject = read_subject(path)
        with _naming(path):
            return _head_from_subject(subject, building)
    image = read_image(path, series, progress.part(0, _READING_SHARE))
    with _naming(path):
        if image.modality not in ("", "MR", "OT"):
            raise InputError(f"This is a {image.modality} image. Choose a T1-weighted MRI.")
        build = head_from_labels if _holds_labels(image.volume) else head_from_t1
        head = build(image.volume, building)
    return replace(head, warnings=(*image.warnings, *head.warnings))


def head_from_t1(volume: Volume, progress: Progress = SILENT) -> Head:
    segmentation = segment_t1(volume, load_priors(), progress.part(0, _SEGMENTING_SHARE))
    return assemble_head(segmentation, template_head(), progress.part(_SEGMENTING_SHARE, 1))


def head_from_labels(labels: Volume, progress: Progress = SILENT) -> Head:
    segmenting = progress.part(0, _SEGMENTING_SHARE)
    segmentation = segmentation_from_labels(labels, None, load_priors(), segmenting)
    return assemble_head(segmentation, template_head(), progress.part(_SEGMENTING_SHARE, 1))


def _head_from_subject(subject: Subject, progress: Progress) -> Head:
    return assemble_head(
        _subject_segmentation(subject, progress.part(0, _SEGMENTING_SHARE)),
        template_head(),
        progress.part(_SEGMENTING_SHARE, 1),
        subject.white,
        subject.boundaries,
    )


def _subject_segmentation(subject: Subject, progress: Progress) -> Segmentation:
    """The T1 is segmented only for the tissues that the subject lacks."""
    if subject.aseg and subject.boundaries:
        labels = with_aseg(labels_within(subject.boundaries, subject.aseg), subject.aseg)
        return segmentation_from_labels(labels, subject.t1, load_priors(), progress)
    own = segment_t1(subject.t1, load_priors(), progress)
    return replace(own, tissues=with_aseg(own.tissues, subject.aseg)) if subject.aseg else own


def _holds_labels(volume: Volume) -> bool:
    values = np.unique(volume.data[::2, ::2, ::2])
    return 1 < len(values) <= _MOST_LABELS and np.array_equal(values, np.rint(values))


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
