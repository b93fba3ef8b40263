"""Electrode positions in the files that MNE-Python reads."""

from pathlib import Path
from typing import Any

import numpy as np

from eegview.core.arrays import as_point
from eegview.io.electrodes.assembly import StoredPoints
from eegview.io.electrodes.point_table import NamedPoint
from eegview.io.vendors.fif_checks import check_fif_file
from eegview.io.vendors.others import check_eeglab_file
from eegview.io.vendors.through_mne import quiet_mne

# FIF's codes for an EEG channel, and for the kinds of digitised point.
_EEG_CHANNEL = 2
_CARDINAL, _EEG_POINT, _HEAD_POINT = 1, 3, 4
_CARDINAL_NAMES = {1: "lpa", 2: "nasion", 3: "rpa"}


def read_fif_points(path: Path) -> StoredPoints:
    with quiet_mne(path, "FIF") as mne:
        check_fif_file(path)
        try:
            info = mne.io.read_info(path)
        except ValueError:
            montage = mne.channels.read_dig_fif(path)
            positions = [point["r"] for point in montage.dig if _is_electrode(point, montage)]
            return _stored(dict(zip(montage.ch_names, positions, strict=True)), montage.dig)
        return _of_recording(info)


def read_header_points(path: Path) -> StoredPoints:
    """Those of an EEGLAB or BrainVision recording."""
    is_eeglab = path.suffix.lower() == ".set"
    with quiet_mne(path, "EEGLAB" if is_eeglab else "BrainVision") as mne:
        if is_eeglab:
            check_eeglab_file(path)
        read = mne.io.read_raw_eeglab if is_eeglab else mne.io.read_raw_brainvision
        return _of_recording(read(path).info)


def _is_electrode(point: Any, montage: Any) -> bool:
    """Number 0 is the reference, which has a name only in some files."""
    all_named = sum(p["kind"] == _EEG_POINT for p in montage.dig) == len(montage.ch_names)
    return bool(point["kind"] == _EEG_POINT and (all_named or point["ident"] != 0))


def _of_recording(info: Any) -> StoredPoints:
    positions = {c["ch_name"]: c["loc"][:3] for c in info["chs"] if c["kind"] == _EEG_CHANNEL}
    return _stored(positions, info["dig"] or [])


def _stored(positions: dict[str, Any], digitised: list[Any]) -> StoredPoints:
    fiducials = {
        _CARDINAL_NAMES[point["ident"]]: point["r"]
        for point in digitised
        if point["kind"] == _CARDINAL and point["ident"] in _CARDINAL_NAMES
    }
    if _are_invented(fiducials):
        fiducials = {}
    shape = [("", point["r"]) for point in digitised if point["kind"] == _HEAD_POINT]
    return StoredPoints(
        [
            NamedPoint(label, as_point(r) if np.all(np.abs(r) < 1e9) and np.any(r) else None)
            for label, r in (*positions.items(), *fiducials.items(), *shape)
        ]
    )


def _are_invented(fiducials: dict[str, Any]) -> bool:
    """Where a file has none, MNE-Python puts them on the axes, equally far from the origin."""
    radii = [np.linalg.norm(point) for point in fiducials.values()]
    return len(radii) == 3 and bool(np.ptp(radii) < 1e-6)
