"""The header of an EDF, EDF+ or BDF file."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from eegview.core.errors import InputError
from eegview.io.header_text import decode_text
from eegview.io.limits import check_channel_count, check_rate

UNKNOWN_START = datetime(1985, 1, 1)
MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_BLOCK = 256
SIGNAL_FIELDS = (16, 80, 8, 8, 8, 8, 8, 80, 8)
_ANNOTATION_LABELS = {"edf annotations", "bdf annotations"}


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
        return self.label.lower() in _ANNOTATION_LABELS


@dataclass(frozen=True)
class EdfHeader:
    signals: tuple[EdfSignal, ...]
    header_bytes: int
    sample_bytes: int
    record_s: float
    record_count: int
    """Of whole records in the file, whatever the header claims."""
    is_discontinuous: bool
    start: datetime | None
    warnings: tuple[str, ...]

    @property
    def record_bytes(self) -> int:
        return self.sample_bytes * sum(signal.samples_per_record for signal in self.signals)


def looks_like_edf(start: bytes) -> bool:
    return start[:8] == b"\xffBIOSEMI" or (len(start) >= 8 and start[:8].strip(b" \0") == b"0")


def read_edf_header(path: Path) -> EdfHeader:
    with path.open("rb") as file:
        fixed = file.read(_BLOCK)
        _check_length(path, len(fixed), _BLOCK)
        count = int(_number(path, fixed[252:256], "number of signals", lowest=1))
        check_channel_count(path, count)
        described = file.read(_BLOCK * count)
    _check_length(path, _BLOCK + len(described), _BLOCK * (count + 1))
    signals = _signals(path, described, count)
    sample_bytes = 3 if fixed[0] == 0xFF else 2
    record_s = _number(path, fixed[244:252], "record duration", lowest=0)
    record_bytes = sample_bytes * sum(signal.samples_per_record for signal in signals)
    lengths = {s.samples_per_record for s in signals if not s.is_annotations} - {0}
    if record_bytes == 0 or (record_s == 0 and any(lengths)):
        raise InputError(f"{path}: the header gives its records no length. Export the file again.")
    for length in lengths:
        check_rate(path, length / record_s)
    claimed = int(_number(path, fixed[236:244], "number of records", lowest=-1))
    size = path.stat().st_size
    header_bytes, size_warnings = _header_size(fixed, count, size - claimed * record_bytes)
    record_count, warnings = _count_records(path, claimed, size - header_bytes, record_bytes)
    is_discontinuous = fixed[192:197] in (b"EDF+D", b"BDF+D")
    return EdfHeader(
        signals,
        header_bytes,
        sample_bytes,
        record_s,
        record_count,
        is_discontinuous,
        _start(fixed),
        size_warnings + warnings,
    )


def _header_size(fixed: bytes, count: int, before_records: int) -> tuple[int, tuple[str, ...]]:
    """The stated size counts only where the file's length shows that the header was padded."""
    needed, stated = _BLOCK * (count + 1), _text(fixed[184:192])
    if stated == str(before_records) and before_records > needed:
        return before_records, ()
    if stated.lstrip("+0") == str(needed):
        return needed, ()
    return needed, (f"The header gives its own size as {stated!r}; {needed} bytes are used.",)


def _check_length(path: Path, found: int, needed: int) -> None:
    if found < needed:
        raise InputError(
            f"{path}: the header is cut off: it is truncated after {found} of {needed} bytes. "
            "Copy or export the file again."
        )


def _text(stored: bytes) -> str:
    return decode_text(stored.strip(b" \0").partition(b"\0")[0]).strip()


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
    for width in SIGNAL_FIELDS:
        columns.append([described[offset + i * width :][:width] for i in range(count)])
        offset += width * count
    signals, first_sample = [], 0
    for stored_label, _, unit, *limits, _, samples in zip(*columns, strict=True):
        label = _text(stored_label)
        if label.lower() in _ANNOTATION_LABELS:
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
    """EDF+ repeats the date with all four digits of the year, which decide the century."""
    day_month_year = [int(part) for part in re.findall(rb"\d+", fixed[168:176])]
    clock = [int(part) for part in re.findall(rb"\d+", fixed[176:184])]
    if len(day_month_year) == 3 and day_month_year[2] < 100:
        day_month_year[2] += 1900 if day_month_year[2] >= 85 else 2000
    dates = [day_month_year]
    long = re.match(r"STARTDATE (\d\d?)-(\w{3})-(\d{4})", _text(fixed[88:168]).upper())
    if long and long[2] in MONTHS:
        repeated = [int(long[1]), MONTHS.index(long[2]) + 1, int(long[3])]
        agrees = [number % 100 for number in day_month_year] == [n % 100 for n in repeated]
        dates.insert(0 if agrees else 1, repeated)
    for date in dates:
        with suppress(ValueError):
            (day, month, year), (hour, minute, second) = date, clock
            if 1800 < year < 3000:
                return datetime(year, month, day, hour, minute, second)
    return None
