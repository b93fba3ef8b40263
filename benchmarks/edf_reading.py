"""Opening a long EDF+ or BDF file and reading a page, beside edfio and MNE-Python."""

import tempfile
import tracemalloc
from decimal import Decimal
from pathlib import Path

import edfio
import mne
import numpy as np

from benchmarks.timing import median_seconds, show, show_ratio
from eegview.io.edf import encoding
from eegview.io.recordings import open_recording
from eegview.signals.recording import Annotation

CHANNELS, RATE_HZ, MARKS = 32, 256, 10_000
PAGE_S = (600, 610)
NOTE_BYTES = 60


def write_file(path, seconds):
    is_bdf = path.suffix == ".bdf"
    width = 3 if is_bdf else 2
    signals = [
        encoding.SignalFields(f"E{i}", "uV", "-500", "500", RATE_HZ) for i in range(CHANNELS)
    ]
    header = encoding.header_bytes(signals, NOTE_BYTES * 2 // width, None, Decimal(1), seconds)
    if is_bdf:
        header = b"\xffBIOSEMI" + header[8:].replace(b"EDF", b"BDF")
    samples = np.random.default_rng(0).bytes(CHANNELS * RATE_HZ * width)
    marked = set(np.linspace(0, seconds - 1, MARKS * seconds // 86400, dtype=int).tolist())
    with path.open("wb") as file:
        file.write(header)
        for second in range(seconds):
            notes = [Annotation(second + 0.5, 0, "spike")] * (second in marked)
            (stored,) = encoding.packed_annotations(notes, Decimal(0), 1)
            file.write(
                samples + (encoding.stamp_bytes(Decimal(second)) + stored).ljust(NOTE_BYTES, b"\0")
            )


def open_edfio(path):
    opened = edfio.read_bdf(path) if path.suffix == ".bdf" else edfio.read_edf(path)
    return opened, opened.annotations


def peak_mb(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def compare(path, title, target):
    ours, (theirs, _) = open_recording(path), open_edfio(path)
    raw = mne.io.read_raw(path, verbose="error")
    open_s = median_seconds(lambda: open_recording(path), 3)
    show_ratio(
        f"{title}: open", open_s, "edfio", median_seconds(lambda: open_edfio(path), 1), target
    )
    mne_s = median_seconds(lambda: mne.io.read_raw(path, verbose="error"), 1)
    show_ratio(f"{title}: open", open_s, "MNE", mne_s)
    page_s = median_seconds(lambda: ours.read(*PAGE_S, range(CHANNELS)))
    peers = {
        "edfio": lambda: [signal.get_data_slice(*PAGE_S) for signal in theirs.signals],
        "MNE": lambda: raw.get_data(tmin=PAGE_S[0], tmax=PAGE_S[1]),
    }
    for peer, read in peers.items():
        show_ratio(f"{title}: a page of 10 s", page_s, peer, median_seconds(read))
    show(f"{title}: memory to open", f"{peak_mb(lambda: open_recording(path)):.1f} MB")


def main():
    # The BDF file is shorter because edfio loads it whole.
    for name, hours, target in (("day.edf", 24, "under 0.5 s"), ("hour.bdf", 1, "")):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / name
            write_file(path, hours * 3600)
            compare(path, f"{path.suffix[1:].upper()}+, {hours} h, {CHANNELS} channels", target)


if __name__ == "__main__":
    main()
