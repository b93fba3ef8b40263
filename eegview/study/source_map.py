"""A result's arrays: the map, and the average that it was computed from."""

import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.core.files import read_arrays, write_arrays
from eegview.inverse.problem import Estimate


@dataclass(frozen=True, eq=False)
class SourceMap:
    positions_mm: Floats
    estimate: Estimate
    sensors: tuple[str, ...]
    average_times_s: Floats
    average: Floats


def write_source_map(path: Path, source_map: SourceMap) -> None:
    arrays = {
        "positions_mm": source_map.positions_mm,
        "values": source_map.estimate.values.astype(np.float32),
        "times_s": source_map.estimate.times_s,
        "unit": np.array(source_map.estimate.unit),
        "sensors": np.array(source_map.sensors),
        "average_times_s": source_map.average_times_s,
        "average": source_map.average,
    }
    try:
        path.parent.mkdir(exist_ok=True)
        write_arrays(path, arrays)
    except OSError as error:
        raise InputError(f"Could not save the result to {path}: {error.strerror}.") from error


def read_source_map(path: Path) -> SourceMap:
    try:
        arrays = read_arrays(path)
        return SourceMap(
            arrays["positions_mm"],
            Estimate(arrays["values"], arrays["times_s"], str(arrays["unit"])),
            tuple(arrays["sensors"].tolist()),
            arrays["average_times_s"],
            arrays["average"],
        )
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"The map {path} is missing or damaged. Run the method again.") from error
