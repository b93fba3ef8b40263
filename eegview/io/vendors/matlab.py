"""MATLAB files that hold a matrix `data`, a rate `Fs` and labels `channels`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.io.labels import StoredChannel
from eegview.io.limits import check_channel_count
from eegview.io.vendors.assembly import Source, assemble
from eegview.io.vendors.matlab_checks import check_matlab_file
from eegview.io.vendors.through_mne import failures_explained
from eegview.signals.recording import Recording

_RATES = ("Fs", "fs", "srate", "sfreq", "fsample")
_LABELS = ("channels", "labels", "label", "ch_names")


def open_matlab(path: Path) -> Recording:
    # Deferred: both are slow to import, and only this format needs them.
    import h5py
    import pymatreader

    with failures_explained(path, "MATLAB"):
        # Version 7.3 is HDF5, which can be read by range. Older versions are loaded whole.
        is_hdf5 = h5py.is_hdf5(path)
        check_matlab_file(path, [*_RATES, *_LABELS, *([] if is_hdf5 else ["data"])])
        found = pymatreader.read_mat(path, [*_RATES, *_LABELS])
        rate_hz = float(_variable(path, found, _RATES))
        labels = [str(label).strip() for label in np.ravel(_variable(path, found, _LABELS))]
        check_channel_count(path, len(labels))
        if is_hdf5:
            with h5py.File(path) as file:
                shape = _variable(path, file, ["data"]).shape
        else:
            matrix = np.atleast_2d(_variable(path, pymatreader.read_mat(path, ["data"]), ["data"]))
            shape = matrix.shape
        if len(shape) != 2 or shape.count(len(labels)) != 1:
            raise InputError(
                f"{path}: data is {' × '.join(map(str, shape))}, which does not tell which way its "
                f"{len(labels)} channels lie. Save it as channels by samples."
            )
        by_rows = shape[0] == len(labels)

        def read(start: int, stop: int, wanted: Sequence[int]) -> Floats:
            span = np.s_[:, start:stop] if by_rows else np.s_[start:stop]
            if is_hdf5:
                with failures_explained(path, "MATLAB"), h5py.File(path) as file:
                    block = file["data"][span]
            else:
                block = matrix[span]
            if block.dtype.kind not in "biuf":
                raise InputError(f"{path}: data does not hold real numbers. Save it in µV.")
            return (block if by_rows else block.T)[list(wanted)].astype(float)

        channels = [StoredChannel(label, rate_hz, "µV", True) for label in labels]
        assumed = "A MATLAB file gives no unit: its values are taken as µV."
        return assemble(Source(path, channels, shape[by_rows], read, warnings=[assumed]))


def _variable(path: Path, found: Any, names: Sequence[str]) -> Any:
    for name in names:
        if name in found:
            return found[name]
    raise InputError(
        f"{path} has no variable {names[0]}. Save it with data (in µV), Fs and channels."
    )
