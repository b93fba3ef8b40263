"""EDF+ annotations, and the time at which each record starts."""

import re
from pathlib import Path

import numpy as np

from eegview.core.arrays import Floats
from eegview.io.edf_header import EdfHeader, decode_text
from eegview.signals.recording import Annotation

_NUMBER = rb"(?:\d+\.?\d*|\.\d+)"
_LIST = re.compile(rb"([+-]" + _NUMBER + rb")(?:\x15(" + _NUMBER + rb")?)?\x14([^\x00]*)")


def read_annotations(path: Path, header: EdfHeader) -> tuple[Floats, list[Annotation]]:
    """Times count from the header's start. A record without a time stamp gets NaN."""
    places = [
        (signal.first_sample * header.sample_bytes, signal.samples_per_record * header.sample_bytes)
        for signal in header.signals
        if signal.is_annotations
    ]
    stamps_s = np.full(header.record_count, np.nan)
    annotations = []
    header_bytes, record_bytes = header.header_bytes, header.record_bytes
    with path.open("rb", buffering=0) as file:
        for record in range(header.record_count if places else 0):
            for signal, (offset, size) in enumerate(places):
                file.seek(header_bytes + record * record_bytes + offset)
                for position, (onset, duration, texts) in enumerate(_LIST.findall(file.read(size))):
                    if signal == position == 0 and texts[:1] in (b"\x14", b""):
                        stamps_s[record] = float(onset)
                    annotations += [
                        Annotation(float(onset), float(duration or 0), decode_text(text))
                        for text in texts.split(b"\x14")
                        if text
                    ]
    return stamps_s, annotations
