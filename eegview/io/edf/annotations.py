"""EDF+ annotations, and the time at which each record starts."""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

import numpy as np

from eegview.core.arrays import Array, Floats
from eegview.io.edf.header import EdfHeader, EdfSignal
from eegview.io.header_text import decode_text
from eegview.io.limits import check_header_size
from eegview.signals.recording import Annotation

_NUMBER = rb"(?:\d{1,15}(?:\.\d*)?|\.\d+)"
_LIST = re.compile(rb"([+-]" + _NUMBER + rb")(?:\x15(" + _NUMBER + rb")?)?\x14([^\x00]*)")
# Some exporters leave out the zero byte between the time stamp and the next list.
_RUN_ON = re.compile(rb"(?<=\x14\x14)(?=[+-]" + _NUMBER + rb"[\x14\x15][^\x00])")
_WINDOW_BYTES = 1 << 24
_STAMP_BYTES = 32


def read_annotations(path: Path, header: EdfHeader) -> tuple[Floats, list[Annotation], float]:
    """The records' stamps (NaN where missing), the annotations, and the origin of both.

    The origin is the first sample, which may lie a fraction of a second after the header's time.
    """
    stamps_s = np.full(header.record_count, np.nan)
    found = []
    for order, signal in enumerate(s for s in header.signals if s.is_annotations):
        for first, rows in _windows(path, header, signal):
            stamps = _bare_stamps(rows) if order == 0 else np.full(len(rows), np.nan)
            for row in np.flatnonzero(np.isnan(stamps) & rows.any(axis=1)).tolist():
                lists = _LIST.findall(_RUN_ON.sub(b"\0", rows[row].tobytes().rstrip(b"\0")))
                for position, (onset, duration, texts) in enumerate(lists):
                    if position == 0 and texts[:1] in (b"\x14", b""):
                        stamps[row] = float(onset)
                    is_unlabelled = position > 0 and texts == b"\x14"
                    labels = [b""] if is_unlabelled else filter(None, texts.split(b"\x14"))
                    found += [(onset, duration, label) for label in labels]
            if order == 0:
                stamps_s[first : first + len(rows)] = stamps
    origin_s = float(np.nan_to_num(stamps_s[0]))
    if all(signal.is_annotations for signal in header.signals) and not 0 <= origin_s < 1:
        origin_s = 0.0
    origin = Decimal(repr(origin_s))
    annotations = [
        Annotation(float(Decimal(onset.decode()) - origin), float(duration or 0), decode_text(text))
        for onset, duration, text in found
    ]
    return stamps_s - origin_s, annotations, origin_s


def _windows(path: Path, header: EdfHeader, signal: EdfSignal) -> Iterator[tuple[int, Array]]:
    """The signal's bytes, a row for each record, in batches with the number of their first."""
    size = signal.samples_per_record * header.sample_bytes
    check_header_size(path, size, "annotation channel")
    stride = header.record_bytes
    origin = header.header_bytes + signal.first_sample * header.sample_bytes
    step = max(min(_WINDOW_BYTES // 16 // max(size, 1), 4096), 1)
    with path.open("rb", buffering=0) as file:
        seek, read = file.seek, file.read
        for first in range(0, header.record_count if size else 0, step):
            pieces = []
            for record in range(first, min(first + step, header.record_count)):
                seek(origin + record * stride)
                pieces.append(read(size))
            yield first, np.frombuffer(b"".join(pieces), np.uint8).reshape(-1, size)


def _bare_stamps(rows: Array) -> Floats:
    """All at once, the stamps of the records that hold nothing else; NaN for the others."""
    head = rows[:, :_STAMP_BYTES]
    length = np.count_nonzero(rows, axis=1)[:, None] - 2
    place = np.arange(head.shape[1])
    is_digit = ((head >= ord("0")) & (head <= ord("9"))) | (head == ord("."))
    is_digit[:, 0] = head[:, 0] == ord("+")
    expected = np.where(place < length, is_digit, (head == 0x14) | (place >= length + 2))
    bare = expected.all(axis=1) & (length[:, 0] > 1) & (length[:, 0] + 2 <= head.shape[1])
    stamps = np.full(len(rows), np.nan)
    digits = np.where(place < length, head, 0)[bare].astype(np.uint8)
    with suppress(ValueError):
        stamps[bare] = digits.view(f"S{head.shape[1]}")[:, 0].astype(float)
    return stamps
