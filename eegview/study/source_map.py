"""A result's arrays: the map, the signal that it was computed from, and what it explains."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.core.files import read_arrays, write_arrays
from eegview.inverse.problem import Estimate
from eegview.signals.recording import Site


@dataclass(frozen=True, eq=False)
class SourceMap:
    positions_mm: Floats
    estimate: Estimate
    sites: tuple[Site, ...]
    sensors_mni_mm: Floats
    measured: Floats
    """Sites by the estimate's times, as is the next."""
    explained: Floats
    average_times_s: Floats
    average: Floats


def write_source_map(path: Path, source_map: SourceMap) -> None:
    estimate = source_map.estimate
    arrays = {
        "positions_mm": source_map.positions_mm,
        "values": estimate.values.astype(np.float32),
        "times_s": estimate.times_s,
        "unit": np.array(estimate.unit),
        "is_power": np.array(estimate.is_power),
        "sites": np.array([(s.name, s.electrode or "", s.unit) for s in source_map.sites]),
        "sensors_mni_mm": source_map.sensors_mni_mm,
        "measured": source_map.measured,
        "explained": source_map.explained,
        "average_times_s": source_map.average_times_s,
        "average": source_map.average,
    }
    try:
        path.parent.mkdir(exist_ok=True)
        write_arrays(path, arrays)
    except OSError as error:
        raise InputError(f"Could not save the result to {path}: {error.strerror}.") from error


@lru_cache(maxsize=8)
def read_source_map(path: Path) -> SourceMap:
    try:
        arrays = read_arrays(path)
        unit, is_power = str(arrays["unit"]), bool(arrays["is_power"])
        return SourceMap(
            arrays["positions_mm"],
            Estimate(arrays["values"], arrays["times_s"], unit, is_power=is_power),
            tuple(Site(name, place or None, own) for name, place, own in arrays["sites"].tolist()),
            arrays["sensors_mni_mm"],
            arrays["measured"],
            arrays["explained"],
            arrays["average_times_s"],
            arrays["average"],
        )
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"The map {path} is missing or damaged. Run the method again.") from error
