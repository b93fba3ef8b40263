"""The series in a DICOM folder, on an indexed disc, or round one file."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from eegview.anatomy.volume import Volume
from eegview.core.arrays import Array, Floats
from eegview.core.errors import InputError, count_of, list_names
from eegview.core.progress import Progress
from eegview.io.images.dicom_frames import Frame, read_frames
from eegview.io.images.dicom_pixels import AIR_HU, decode
from eegview.io.images.dicom_search import files_around, files_below, is_dicom_file, is_index
from eegview.io.images.dicom_stacks import (
    FEWEST_SLICES,
    Stack,
    is_localizer,
    series_key,
    sort_into_stacks,
)
from eegview.io.images.image import Image, Series
from eegview.io.images.limits import MOST_FILES, check_shape, voxel_size_warnings
from eegview.io.images.slice_grid import Grid, onto_grid, plan_grid


def dicom_series(path: Path, progress: Progress) -> list[Series]:
    if path.is_dir() or is_index(path):
        # The files are the truth: an index often outlives renaming and partial copies.
        folder = path if path.is_dir() else path.parent
        frames, failures = _scan(path, list(files_below(folder)), progress)
        stacks, rejected = sort_into_stacks(frames)
    else:
        own = {series_key(frame) for frame in read_frames(path)}
        frames, failures = _scan(path, files_around(path) if own else [], progress)
        frames = [frame for frame in frames if series_key(frame) in own]
        stacks, rejected = sort_into_stacks(frames)
        stacks = [stack for stack in stacks if _includes(stack.members, path)]
        rejected = [lot for lot in rejected if stacks or _includes(lot[0], path)]
    if not stacks:
        raise _no_volume(path, rejected, failures)
    notes = _left_out(rejected, failures)
    patients = {_patient(stack) for stack in stacks}
    if len(patients) > 1:
        notes.append(f"The folder holds images of {len(patients)} patients. Check whose you open.")
    return [_series(path, stack, notes, len(patients) > 1) for stack in sorted(stacks, key=_rank)]


def _scan(
    path: Path, files: Sequence[Path], progress: Progress
) -> tuple[list[Frame], dict[Path, InputError]]:
    frames: list[Frame] = []
    failures = {}
    for done, file in enumerate(files):
        progress.report(done / len(files), "Reading DICOM headers")
        try:
            if is_dicom_file(file) and not is_index(file):
                frames += read_frames(file)
        except InputError as error:
            failures[file] = error
        if len(frames) > MOST_FILES:
            raise InputError(
                f"{path} holds over {MOST_FILES:,} slices, which is the limit. "
                "Copy the series to a folder of its own."
            )
    return frames, failures


def _includes(frames: list[Frame], file: Path) -> bool:
    return file.absolute() in {frame.header.path for frame in frames}


def _no_volume(
    path: Path, rejected: list[tuple[list[Frame], str]], failures: dict[Path, InputError]
) -> InputError:
    if failures and not rejected:
        return next(iter(failures.values()))
    reasons = dict.fromkeys(f"{lot[0].header.description}: {why}" for lot, why in rejected)
    detail = f" ({list_names(reasons, 5)})" if reasons else ""
    return InputError(
        f"{path} holds no DICOM volume{detail}. Choose the folder with the whole series, "
        "or export it again."
    )


def _left_out(
    rejected: list[tuple[list[Frame], str]], failures: dict[Path, InputError]
) -> list[str]:
    """Localizers and lone pictures come with every examination, and get no mention."""
    notes = dict.fromkeys(
        f"Left out: {lot[0].header.description}, because {why}."
        for lot, why in rejected
        if len(lot) >= FEWEST_SLICES and not is_localizer(lot)
    )
    if not failures:
        return list(notes)
    return [
        *notes,
        f"Left out: {count_of(len(failures), 'damaged or oversized DICOM file')} "
        f"({list_names((file.name for file in failures), 5)}). A series may be incomplete.",
    ]


def _patient(stack: Stack) -> str:
    identity = stack.members[0].header.identity
    return identity["PatientID"] or identity["PatientName"]


def _rank(stack: Stack) -> tuple[str, ...]:
    identity = stack.members[0].header.identity
    return (
        *(_patient(stack), identity["StudyDate"], identity["StudyInstanceUID"]),
        *(identity["SeriesNumber"].zfill(12), identity["SeriesInstanceUID"]),
    )


def _series(path: Path, stack: Stack, notes: list[str], name_patient: bool) -> Series:
    first, plane = stack.slices[0]
    header, modality = first.header, first.header.identity["Modality"]
    corners_mm = np.array([one.corner_mm for _, one in stack.slices])
    grid = plan_grid(corners_mm, plane.axes, plane.pixel_mm, header.shape[:2])
    description = stack.description + (f", patient {_patient(stack)}" if name_patient else "")
    # Hounsfield units keep their meaning however they are displayed.
    is_inverted = header.photometric == "MONOCHROME1" and modality != "CT"
    warnings = (
        *grid.warnings,
        *stack.warnings,
        *voxel_size_warnings(grid.affine),
        *(["The image is stored as a negative (MONOCHROME1), and was inverted."] * is_inverted),
        *notes,
    )

    def read(progress: Progress) -> Image:
        check_shape(path, grid.shape)
        check_shape(path, (*header.shape[:2], len(stack.slices)))
        data = _voxels([frame for frame, _ in stack.slices], grid, is_inverted, progress)
        identity = {keyword: text for keyword, text in header.identity.items() if text}
        return Image(Volume(data, grid.affine), description, modality, warnings, identity)

    return Series(description, modality, grid.shape, grid.affine, warnings, read)


def _voxels(frames: list[Frame], grid: Grid, is_inverted: bool, progress: Progress) -> Array:
    header = frames[0].header
    places = {frame: place for place, frame in enumerate(frames)}
    files = defaultdict(list)
    for frame in frames:
        files[frame.header].append(frame)
    slices = np.empty((len(frames), *header.shape[1::-1]), np.float32)
    done = 0
    for own in files.values():
        with closing(decode(own)) as decoded:
            for frame, values in decoded:
                slices[places[frame]] = values
                done += 1
                progress.report(0.8 * done / len(frames), "Reading the slices")
    if is_inverted:
        np.subtract(slices.max() + slices.min(), slices, out=slices)
    blank = AIR_HU if header.identity["Modality"] == "CT" else 0.0
    return _compact(onto_grid(slices, grid, blank, progress.part(0.8, 1)))


def _compact(voxels: Floats) -> Array:
    """Half the memory, where that loses nothing."""
    with np.errstate(invalid="ignore"):
        whole = voxels.astype(np.int16)
    return whole if np.array_equal(whole, voxels) else voxels
