"""Persyst recordings: a .lay layout and a .dat file of interleaved integers.

MNE-Python's reader is not used: it fails on a layout without a birth date, a sex or a test date,
as de-identified ones are, and it ignores the sample times.
"""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, time
from itertools import pairwise
from pathlib import Path

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.io.labels import StoredChannel
from eegview.io.limits import check_channel_count, check_rate
from eegview.io.recording_files import named_file
from eegview.io.vendors.assembly import Pause, Source, assemble
from eegview.io.vendors.ini_files import IniFile, read_ini
from eegview.io.vendors.through_mne import failures_explained
from eegview.signals.recording import Annotation, Recording

_SAMPLE_TYPES: dict[str, np.dtype] = {"0": np.dtype("<i2"), "7": np.dtype("<i4")}
_DATE_FORMATS = ("%m/%d/%Y", "%m/%d/%y", "%Y.%m.%d", "%Y-%m-%d", "%Y/%m/%d", "%d-%m-%Y")
_DAY_S = 86400


def open_persyst(path: Path) -> Recording:
    layout = read_ini(path)
    data_name = layout.value("fileinfo", "file")
    data_path = named_file(path, data_name, ".dat")
    if data_path is None:
        raise InputError(
            f"{path}: its data file {data_name} is missing. Put it in the same folder."
        )
    dtype = _SAMPLE_TYPES.get(layout.value("fileinfo", "datatype"))
    if dtype is None or layout.value("fileinfo", "filetype").lower() not in ("interleaved", ""):
        raise InputError(f"{path}: its samples are not interleaved integers. Export it as EDF+.")
    with failures_explained(path, "Persyst"):
        count = int(_setting(layout, "waveformcount"))
        check_channel_count(path, count)
        rate_hz, step_uv = _setting(layout, "samplingrate"), _setting(layout, "calibration")
        check_rate(path, rate_hz)
        skip = int(layout.value("fileinfo", "headerlength") or 0)
        frame_bytes = count * dtype.itemsize
        sample_count, spare = divmod(data_path.stat().st_size - skip, frame_bytes)

        def read(start: int, stop: int, wanted: Sequence[int]) -> Floats:
            with failures_explained(data_path, "a whole recording"):
                offset = skip + start * frame_bytes
                frames = np.fromfile(data_path, dtype, (stop - start) * count, offset=offset)
                return frames.reshape(stop - start, count).T[list(wanted)] * step_uv

        labels = {int(number): label for label, number in layout.pairs("channelmap")}
        channels = [
            StoredChannel(labels.get(number, f"Channel {number}"), rate_hz, "µV", True)
            for number in range(1, count + 1)
        ]
        return assemble(
            Source(
                path,
                channels,
                sample_count,
                read,
                [_comment(line) for line in layout.sections.get("comments", [])],
                _pauses(layout, rate_hz),
                _start(layout),
                warnings=["The data file is cut off (truncated) within a sample."] * bool(spare),
            )
        )


def _finite(text: str, meaning: str) -> float:
    with suppress(ValueError):
        if math.isfinite(value := float(text.replace(",", "."))):
            return value
    raise ValueError(f"its {meaning} reads {text!r}")


def _setting(layout: IniFile, key: str) -> float:
    return _finite(layout.value("fileinfo", key), key)


def _comment(line: str) -> Annotation:
    onset, duration, _, _, text = line.split(",", 4)
    return Annotation(_finite(onset, "comment time"), _finite(duration, "comment length"), text)


def _pauses(layout: IniFile, rate_hz: float) -> list[Pause]:
    """Sample times are seconds since midnight, and some writers start again at each midnight."""
    stamps = sorted((int(n), _finite(s, "sample time")) for n, s in layout.pairs("sampletimes"))
    pauses = []
    elapsed_s = stamps[0][0] / rate_hz if stamps else 0.0
    for (_, before_s), (sample, clock_s) in pairwise(stamps):
        step_s = clock_s - before_s
        elapsed_s += step_s + _DAY_S * (step_s < -_DAY_S / 24)
        pauses.append(Pause(sample, elapsed_s))
    return pauses


def _start(layout: IniFile) -> datetime | None:
    clock = re.sub(r"^(\d+)\.(\d+)\.", r"\1:\2:", layout.value("patient", "testtime"))
    for pattern in _DATE_FORMATS:
        with suppress(ValueError):
            day = datetime.strptime(layout.value("patient", "testdate"), pattern)
            return datetime.combine(day, time.fromisoformat(clock.zfill(8)))
    return None
