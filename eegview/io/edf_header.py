"""The header of an EDF, EDF+ or BDF file."""

import math
import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from eegview.core.errors import InputError

_BLOCK = 256
_SIGNAL_FIELDS = (16, 80, 8, 8, 8, 8, 8, 80, 8)
_ANNOTATION_LABELS = {"EDF Annotations", "BDF Annotations"}


@dataclass(frozen=True)
class EdfSignal:
    label: str
    unit: str
    physical_range: tuple[float, float]
    digital_range: tuple[float, float]
    samples_per_record: int
    first_sample: int
    """Its place within a record."""

    @property
    def is_annotations(self) -> bool:
        return self.label in _ANNOTATION_LABELS


@dataclass(frozen=True)
class EdfHeader:
    signals: tuple[EdfSignal, ...]
    sample_bytes: int
    record_s: float
    record_count: int
    """Of whole records in the file, whatever the header claims."""
    is_discontinuous: bool
    start: datetime | None
    warnings: tuple[str, ...]

    @property
    def header_bytes(self) -> int:
        return _BLOCK * (len(self.signals) + 1)

    @property
    def record_bytes(self) -> int:
        return self.sample_bytes * sum(signal.samples_per_record for signal in self.signals)


def looks_like_edf(start: bytes) -> bool:
    return start[:8] == b"\xffBIOSEMI" or (len(start) >= 8 and start[:8].strip(b" \0") == b"0")


def decode_text(stored: bytes) -> str:
    """The standard asks for ASCII and UTF-8. What is not valid UTF-8 is taken as Latin-1."""
    try:
        return stored.decode("utf-8")
    except UnicodeDecodeError:
        return stored.decode("latin-1")


def read_edf_header(path: Path) -> EdfHeader:
    with path.open("rb") as file:
        fixed = file.read(_BLOCK)
        _check_length(path, len(fixed), _BLOCK)
        count = int(_number(path, fixed[252:256], "number of signals", lowest=1))
        described = file.read(_BLOCK * count)
    _check_length(path, _BLOCK + len(described), _BLOCK * (count + 1))
    signals = _signals(path, described, count)
    sample_bytes = 3 if fixed[0] == 0xFF else 2
    record_s = _number(path, fixed[244:252], "record duration", lowest=0)
    record_bytes = sample_bytes * sum(signal.samples_per_record for signal in signals)
    if record_bytes == 0 or (record_s == 0 and not all(s.is_annotations for s in signals)):
        raise InputError(f"{path}: the header gives its records no length. Export the file again.")
    claimed = int(_number(path, fixed[236:244], "number of records", lowest=-1))
    data_bytes = path.stat().st_size - _BLOCK * (count + 1)
    record_count, warnings = _count_records(path, claimed, data_bytes, record_bytes)
    is_discontinuous = fixed[192:197] in (b"EDF+D", b"BDF+D")
    return EdfHeader(
        signals, sample_bytes, record_s, record_count, is_discontinuous, _start(fixed), warnings
    )


def _check_length(path: Path, found: int, needed: int) -> None:
    if found < needed:
        raise InputError(
            f"{path}: the header is cut off: it is truncated after {found} of {needed} bytes. "
            "Copy or export the file again."
        )


def _text(stored: bytes) -> str:
    return decode_text(stored.strip(b" \0"))


def _number(path: Path, stored: bytes, meaning: str, lowest: float = -math.inf) -> float:
    try:
        # Eight characters leave no room for a thousands separator, so a comma is a decimal one.
        value = float(_text(stored).replace(",", "."))
    except ValueError:
        value = math.nan
    if not (math.isfinite(value) and value >= lowest and abs(value) < 1e30):
        raise InputError(
            f"{path}: the header is damaged: its {meaning} reads {_text(stored)!r}. "
            "Export the file again."
        )
    return value


def _signals(path: Path, described: bytes, count: int) -> tuple[EdfSignal, ...]:
    columns, offset = [], 0
    for width in _SIGNAL_FIELDS:
        columns.append([described[offset + i * width :][:width] for i in range(count)])
        offset += width * count
    signals, first_sample = [], 0
    for stored_label, _, unit, *limits, _, samples in zip(*columns, strict=True):
        label = _text(stored_label)
        if label in _ANNOTATION_LABELS:
            limits = [b"0", b"1", b"0", b"1"]
        low, high, digital_low, digital_high = (
            _number(path, limit, f"range of {label}") for limit in limits
        )
        length = int(_number(path, samples, f"sample count of {label}", lowest=0))
        signals.append(
            EdfSignal(
                label, _text(unit), (low, high), (digital_low, digital_high), length, first_sample
            )
        )
        first_sample += length
    return tuple(signals)


def _count_records(
    path: Path, claimed: int, data_bytes: int, record_bytes: int
) -> tuple[int, tuple[str, ...]]:
    whole, spare = divmod(data_bytes, record_bytes)
    if whole == 0:
        raise InputError(
            f"{path}: the file is cut off before the end of its first data record. "
            "Copy or export it again."
        )
    if 0 < claimed <= whole:
        extra = (
            f"The header counts {claimed} records; {whole - claimed} more after them are ignored."
        )
        return claimed, (extra,) if claimed < whole else ()
    warnings = []
    if claimed <= 0:
        warnings.append(f"The header's record count is {claimed}; the file holds {whole} records.")
    if spare or claimed > whole:
        warnings.append(f"The file is cut off (truncated); its {whole} whole records are used.")
    return whole, tuple(warnings)


def _start(fixed: bytes) -> datetime | None:
    numbers = [int(part) for part in re.findall(rb"\d+", fixed[168:176] + b" " + fixed[176:184])]
    if len(numbers) != 6:
        return None
    day, month, year, hour, minute, second = numbers
    year += 1900 if year >= 85 else 2000
    try:
        return datetime(year, month, day, hour, minute, second)
    except ValueError:
        return None
