"""What the formats that MNE-Python reads have in common."""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from threading import RLock
from typing import Any

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.io.labels import StoredChannel
from eegview.io.vendors.assembly import Pause, Source
from eegview.signals.recording import Annotation, ChannelKind

_KINDS: dict[str, ChannelKind | None] = {
    **{"eeg": "eeg", "mag": "mag", "grad": "grad", "ecg": "ecg", "eog": "eog", "emg": "emg"},
    **{"resp": "resp", "stim": "stim", "bio": None},
}
# By FIF's codes for the volt, the tesla and the tesla per metre.
_UNITS = {107: "µV", 112: "fT", 201: "fT/cm"}
_FROM_SI = {"µV": 1e6, "fT": 1e15, "fT/cm": 1e13}
_JOINS = {"EDGE boundary", "BAD boundary"}
_SKIP = "BAD_ACQ_SKIP"
# MNE-Python's log level and Python's warning filters belong to the whole process.
_OPENING = RLock()


@contextmanager
def failures_explained(path: Path, format_name: str) -> Iterator[None]:
    """Libraries meet a damaged file with any kind of exception."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:300].rstrip(".") or type(error).__name__
        raise InputError(
            f"{path} cannot be read as {format_name}: {cause}. Check that all of its files are "
            "there and whole, or export it as EDF+."
        ) from error


@contextmanager
def quiet_mne(path: Path, format_name: str) -> Iterator[Any]:
    import mne  # Deferred: it is slow to import, and EDF does without it.

    with _OPENING, warnings.catch_warnings(), mne.use_log_level("critical"):
        warnings.simplefilter("ignore")
        with failures_explained(path, format_name):
            yield mne


def stored_channels(info: Any) -> list[StoredChannel]:
    channels = []
    for entry, kind in zip(info["chs"], info.get_channel_types(), strict=True):
        unit = "" if kind == "stim" else _UNITS.get(int(entry["unit"]), "")
        rate_hz = float(info["sfreq"])
        channels.append(
            StoredChannel(entry["ch_name"], rate_hz, unit, unit == "µV", _KINDS.get(kind, "misc"))
        )
    return channels


def factors_from_si(channels: Sequence[StoredChannel]) -> Floats:
    return np.array([[1e6 if c.is_voltage else _FROM_SI.get(c.unit, 1.0)] for c in channels])


def flagged_channels(info: Any) -> tuple[int, ...]:
    return tuple(index for index, name in enumerate(info["ch_names"]) if name in info["bads"])


def raw_source(
    path: Path,
    raw: Any,
    channels: Sequence[StoredChannel] | None = None,
    factors: Floats | None = None,
) -> Source:
    channels = channels or stored_channels(raw.info)
    scales = factors_from_si(channels) if factors is None else factors

    def read(start: int, stop: int, wanted: Sequence[int]) -> Floats:
        picks, rows = np.unique(list(wanted), return_inverse=True)
        with failures_explained(path, "a whole recording"), np.errstate(all="ignore"):
            return (raw.get_data(picks, start, stop, verbose="critical") * scales[picks])[rows]

    notes = [
        replace(note, time_s=note.time_s - float(raw.first_time))
        for note in annotations_of(raw.annotations)
    ]
    rate_hz = float(raw.info["sfreq"])
    pauses = [Pause(sample_after(n.time_s, rate_hz)) for n in notes if n.text in _JOINS]
    for note in (note for note in notes if note.text == _SKIP):
        filler = round(note.duration_s * rate_hz)
        pauses.append(Pause(round(note.time_s * rate_hz) + filler, filler=filler))
    return Source(
        path,
        channels,
        int(raw.n_times),
        read,
        [note for note in notes if note.text not in (*_JOINS, _SKIP)],
        pauses,
        _local_start(raw),
        flagged_channels(raw.info),
    )


def annotations_of(found: Any) -> list[Annotation]:
    return [
        Annotation(float(onset), float(np.nan_to_num(duration, posinf=0)), str(text))
        for onset, duration, text in zip(
            found.onset, found.duration, found.description, strict=True
        )
        if math.isfinite(onset)
    ]


def sample_after(time_s: float, rate_hz: float) -> int:
    """Formats put a join either on the first sample after it or half a sample earlier."""
    return math.ceil(time_s * rate_hz - 0.25)


def _local_start(raw: Any) -> datetime | None:
    start = raw.info["meas_date"]
    if start is None:
        return None
    if offset := raw.info.get("utc_offset"):
        start = start.astimezone(datetime.strptime(offset, "%z").tzinfo)
    return start.replace(tzinfo=None) + timedelta(seconds=float(raw.first_time))
