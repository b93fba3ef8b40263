"""Sorting DICOM frames into stacks of parallel slices, each of which is one volume."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass

import numpy as np

from eegview.core.errors import count_of
from eegview.io.images.dicom_frames import Frame, Plane

FEWEST_SLICES = 3
_MOST_LOCALIZER_SLICES = 15
_LOCALIZER = re.compile(r"locali[sz]er|scout|survey|topogram|3.?pl(ane)?.?loc", re.IGNORECASE)
_SERIES_KEYS = ("PatientID", "StudyInstanceUID", "SeriesInstanceUID", "SeriesNumber", "Modality")
_SAME_DEPTH_MM = 0.02
_SAME_DIRECTION = 2e-3


@dataclass(frozen=True, eq=False)
class Stack:
    description: str
    slices: list[tuple[Frame, Plane]]
    """One for each position, along the normal."""
    members: list[Frame]
    """With those that repeat a position."""
    warnings: list[str]


def series_key(frame: Frame) -> Hashable:
    return tuple(frame.header.identity[keyword] for keyword in _SERIES_KEYS)


def sort_into_stacks(frames: Iterable[Frame]) -> tuple[list[Stack], list[tuple[list[Frame], str]]]:
    """The stacks, and the frames that belong to none, each lot with the reason."""
    stacks, rejected = [], []
    for series in _grouped(frames, series_key):
        for alike in _grouped(series, lambda frame: (_fault(frame), frame.header.shape[:2])):
            if fault := _fault(alike[0]):
                rejected.append((alike, fault))
                continue
            for parallel in _parallel_sets(alike):
                for stack in _split_by_contrast(parallel):
                    if fault := _stack_fault(stack):
                        rejected.append((stack.members, fault))
                    else:
                        stacks.append(stack)
    return stacks, rejected


def is_localizer(frames: list[Frame]) -> bool:
    header = frames[0].header
    is_named_so = bool(_LOCALIZER.search(header.description))
    return "LOCALIZER" in header.image_type or (
        is_named_so and len(frames) <= _MOST_LOCALIZER_SLICES
    )


def _grouped(frames: Iterable[Frame], key: Callable[[Frame], Hashable]) -> list[list[Frame]]:
    groups = defaultdict(list)
    for frame in frames:
        groups[key(frame)].append(frame)
    return list(groups.values())


def _fault(frame: Frame) -> str:
    if "LOCALIZER" in frame.header.image_type:
        return "it is a localizer"
    if "MOSAIC" in frame.header.image_type:
        return "it is a mosaic"
    if not frame.header.photometric.startswith("MONOCHROME"):
        return "it is not in greyscale"
    if frame.plane is None:
        return "it has no valid position, orientation and pixel size, so left and right are unknown"
    return ""


def _stack_fault(stack: Stack) -> str:
    if is_localizer([frame for frame, _ in stack.slices]):
        return "it is a localizer"
    if len(stack.slices) < FEWEST_SLICES:
        return f"it has only {count_of(len(stack.slices), 'slice')} in one orientation"
    return ""


def _parallel_sets(frames: list[Frame]) -> list[list[tuple[Frame, Plane]]]:
    sets: list[list[tuple[Frame, Plane]]] = []
    layouts = np.empty((len(frames), 8))
    for frame in frames:
        assert frame.plane is not None
        layouts[len(sets)] = [*frame.plane.axes.flat, *np.log(frame.plane.pixel_mm)]
        differences = np.abs(layouts[: len(sets) + 1] - layouts[len(sets)]).max(axis=1)
        match = int(np.argmax(differences < _SAME_DIRECTION))
        if match == len(sets):
            sets.append([])
        sets[match].append((frame, frame.plane))
    return sets


def _by_position(slices: list[tuple[Frame, Plane]]) -> list[list[tuple[Frame, Plane]]]:
    depths_mm = np.array([plane.corner_mm for _, plane in slices]) @ np.cross(*slices[0][1].axes)
    order = np.argsort(depths_mm, kind="stable")
    starts = np.flatnonzero(np.diff(depths_mm[order]) > _SAME_DEPTH_MM) + 1
    return [[slices[index] for index in same] for same in np.split(order, starts)]


def _split_by_contrast(slices: list[tuple[Frame, Plane]]) -> list[Stack]:
    description = slices[0][0].header.description
    # Some sequences vary the echo time from slice to slice within a single volume.
    if all(len({frame.contrast for frame, _ in same}) == 1 for same in _by_position(slices)):
        return [_stack(description, slices)]
    contrasts = sorted({frame.contrast for frame, _ in slices}, key=_naturally)
    return [
        _stack(
            f"{description} ({contrast})" if contrast else description,
            [one for one in slices if one[0].contrast == contrast],
        )
        for contrast in contrasts
    ]


def _naturally(text: str) -> list[str]:
    return [part.zfill(8) for part in re.split(r"(\d+)", text)]


def _stack(description: str, slices: list[tuple[Frame, Plane]]) -> Stack:
    positions = _by_position(slices)
    distinct = [
        len({(frame.header.instance_uid, frame.order) for frame, _ in same}) for same in positions
    ]
    warnings = []
    if copies := len(slices) - sum(distinct):
        warnings.append(f"Left out: {count_of(copies, 'duplicate slice')}.")
    if max(distinct) > 1:
        warnings.append(
            f"The series has up to {max(distinct)} images at one position, such as repeated "
            "volumes or duplicates. The earliest at each position is read."
        )
    earliest = [min(same, key=lambda one: one[0].order) for same in positions]
    return Stack(description, earliest, [frame for frame, _ in slices], warnings)
