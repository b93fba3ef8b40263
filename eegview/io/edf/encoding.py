"""The bytes of an EDF+ header and of its annotations."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from eegview.io.edf.header import MONTHS, SIGNAL_FIELDS, UNKNOWN_START
from eegview.signals.recording import Annotation

DIGITAL_RANGE = (-32768, 32767)
RESERVED_IN_TEXT = re.compile("[\0\x14\x15]")


@dataclass(frozen=True)
class SignalFields:
    label: str
    unit: str
    low: str
    high: str
    samples_per_record: int


def header_bytes(
    signals: Sequence[SignalFields],
    annotation_bytes: int,
    start: datetime | None,
    record_s: Decimal,
    record_count: int,
    has_gaps: bool = False,
    patient: str = "X",
) -> bytes:
    signals = [*signals, SignalFields("EDF Annotations", "", "-1", "1", annotation_bytes // 2)]
    day = f"{start.day:02}-{MONTHS[start.month - 1]}-{start.year:04}" if start else "X"
    start = start or UNKNOWN_START
    year = f"{start.year % 100:02}" if 1985 <= start.year <= 2084 else "yy"
    fields: list[tuple[object, int]] = [
        *(("0", 8), (f"X X X {patient.replace(' ', '_')}", 80), (f"Startdate {day} X X X", 80)),
        *((f"{start:%d.%m}.{year}", 8), (f"{start:%H.%M.%S}", 8), (256 * (len(signals) + 1), 8)),
        *(("EDF+D" if has_gaps else "EDF+C", 44), (record_count, 8), (f"{record_s:f}", 8)),
        (len(signals), 4),
    ]
    rows = [
        (s.label, "", s.unit, s.low, s.high, *DIGITAL_RANGE, "", s.samples_per_record, "")
        for s in signals
    ]
    for column, width in zip(zip(*rows, strict=True), (*SIGNAL_FIELDS, 32), strict=True):
        fields += [(value, width) for value in column]
    return "".join(plain_text(str(value), width).ljust(width) for value, width in fields).encode()


def plain_text(text: str, width: int) -> str:
    """Headers take printable ASCII only."""
    split = unicodedata.normalize("NFKD", text).replace("μ", "u")
    return re.sub("[^ -~]", "_", "".join(c for c in split if not unicodedata.combining(c)))[:width]


def limit_text(value: float, upwards: bool) -> str:
    """The nearest number of eight characters that is no further in than the value."""
    for digits in range(8, 0, -1):
        context = Context(digits, ROUND_CEILING if upwards else ROUND_FLOOR)
        rounded = context.create_decimal(repr(float(value))).normalize()
        for text in (f"{rounded:f}", f"{rounded:E}"):
            if len(text) <= 8:
                return text
    raise ValueError(f"{value} does not fit an EDF header")


def exact(value: float) -> Decimal:
    return Decimal(repr(float(value)))


def origin_of(start: datetime | None) -> Decimal:
    """The part of a second that the header's time has no room for."""
    return Decimal(start.microsecond if start else 0).scaleb(-6).normalize()


def stamp_bytes(time_s: Decimal) -> bytes:
    return f"{time_s:+f}\x14\x14\0".encode()


def packed_annotations(
    annotations: Sequence[Annotation], origin: Decimal, record_count: int
) -> list[bytes]:
    """What the first records each hold. They are filled in turn, which keeps them small."""
    lists = []
    for entry in annotations:
        duration = f"\x15{exact(entry.duration_s):f}" if entry.duration_s > 0 else ""
        text = RESERVED_IN_TEXT.sub(" ", entry.text)
        onset = exact(entry.time_s) + origin
        lists.append(f"{onset:+f}{duration}\x14{text}\x14\0".encode("utf-8", "replace"))
    share = sum(map(len, lists)) / record_count
    packed = [bytearray()]
    for stored in lists:
        if len(packed[-1]) >= share and len(packed) < record_count:
            packed.append(bytearray())
        packed[-1] += stored
    return [bytes(content) for content in packed]
