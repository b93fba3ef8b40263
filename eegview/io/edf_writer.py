"""Writing EDF+."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import numpy as np
import pyedflib

from eegview.core.arrays import Floats


def write_edf(path: Path, labels: Sequence[str], data_uv: Floats, rate_hz: int, note: str) -> None:
    limit_uv = float(np.ceil(np.abs(data_uv).max()))
    headers = pyedflib.highlevel.make_signal_headers(
        list(labels), "uV", rate_hz, physical_min=-limit_uv, physical_max=limit_uv
    )
    with pyedflib.EdfWriter(str(path), len(labels)) as writer:
        writer.setStartdatetime(datetime(2000, 1, 1, 9))
        writer.setPatientName(note)
        writer.setSignalHeaders(headers)
        writer.writeSamples(np.ascontiguousarray(data_uv))
