"""Opening EDF, EDF+ and BDF recordings.

The reader is our own: edfio loads a BDF file whole, MNE-Python joins the stretches of EDF+D, and
pyedflib refuses many real headers.
"""

from datetime import timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.errors import InputError, list_names
from eegview.io.edf.annotations import read_annotations
from eegview.io.edf.header import EdfHeader, EdfSignal, read_edf_header
from eegview.io.edf.samples import EdfColumn, EdfSamples
from eegview.io.labels import StoredChannel, resolve_channels
from eegview.io.units import microvolts_in
from eegview.signals.recording import Channel, Recording, Segment


def open_edf(path: Path) -> Recording:
    header = read_edf_header(path)
    signals = [s for s in header.signals if not s.is_annotations and s.samples_per_record]
    channels = resolve_channels([_stored_channel(signal, header) for signal in signals])
    eeg = [s for s, channel in zip(signals, channels, strict=True) if channel.kind == "eeg"]
    per_record = max((signal.samples_per_record for signal in eeg or signals), default=0)
    rate_hz = per_record / header.record_s if signals else 1.0

    stamps_s, annotations, origin_s = read_annotations(path, header)
    if abs(origin_s) > 1e9:
        raise InputError(f"{path}: the first record's time is damaged. Export the file again.")
    runs, timing_warnings = _runs(path, header, stamps_s, rate_hz) if signals else ([], [])
    columns = tuple(
        _column(s, channel, header) for s, channel in zip(signals, channels, strict=True)
    )
    return Recording(
        name=path.name,
        channels=channels,
        rate_hz=rate_hz,
        segments=tuple(Segment(start_s, len(records) * per_record) for start_s, records in runs),
        samples=EdfSamples(path, header, columns, per_record, tuple(run for _, run in runs)),
        annotations=tuple(sorted(annotations, key=lambda entry: entry.time_s)),
        start=header.start + timedelta(seconds=origin_s) if header.start else None,
        warnings=(*header.warnings, *timing_warnings, *_calibration_warnings(columns, channels)),
    )


def _stored_channel(signal: EdfSignal, header: EdfHeader) -> StoredChannel:
    # Many exporters leave the unit blank; the label then decides, and a warning follows.
    is_voltage = microvolts_in(signal.unit) is not None or not signal.unit.strip("?")
    return StoredChannel(
        signal.label, signal.samples_per_record / header.record_s, signal.unit, is_voltage
    )


def _column(signal: EdfSignal, channel: Channel, header: EdfHeader) -> EdfColumn:
    if header.sample_bytes == 3 and signal.label.lower() == "status":
        # BioSemi keeps the amplifier's state above the 16 trigger lines.
        return EdfColumn(signal, 1.0, 0.0, is_waveform=False, bits=0xFFFF)
    (low, high), (digital_low, digital_high) = signal.physical_range, signal.digital_range
    step = (high - low) / (digital_high - digital_low) if digital_high != digital_low else 0.0
    factor = microvolts_in(signal.unit) or 1.0
    is_waveform = channel.kind not in ("stim", "misc")
    return EdfColumn(signal, step * factor, (low - digital_low * step) * factor, is_waveform)


def _calibration_warnings(
    columns: tuple[EdfColumn, ...], channels: tuple[Channel, ...]
) -> list[str]:
    warnings = []
    if empty := [column.signal.label for column in columns if column.scale == 0]:
        warnings.append(f"The header gives an empty range for {list_names(empty)}: shown as flat.")
    if upturned := [c.signal.label for c in columns if np.diff(c.signal.digital_range)[0] < 0]:
        warnings.append(
            f"The digital range of {list_names(upturned)} runs downwards: check the polarity."
        )
    eeg = [channel for channel in channels if channel.kind == "eeg"]
    if unitless := [c.label for c in eeg if microvolts_in(c.header_unit) is None]:
        warnings.append(f"The header gives no unit for {list_names(unitless)}: taken as µV.")
    return warnings


def _runs(
    path: Path, header: EdfHeader, stamps_s: Floats, rate_hz: float
) -> tuple[list[tuple[float, range]], list[str]]:
    """The start and the records of each unbroken stretch."""
    unbroken = [(0.0, range(header.record_count))]
    steps_s = np.diff(stamps_s) - header.record_s
    # Stamps are rounded, often to the millisecond.
    tolerance_s = max(0.5 / rate_hz, 1.1e-3)
    if np.isnan(stamps_s).any() or np.any(steps_s < -tolerance_s):
        if header.is_discontinuous:
            raise InputError(
                f"{path}: this EDF+D file has records with missing or overlapping times, so its "
                "gaps cannot be placed. Export the file again."
            )
        stamped = not np.isnan(stamps_s).all()
        return unbroken, ["The records' time stamps are faulty and were ignored."] * stamped
    edges = [0, *(np.flatnonzero(steps_s > tolerance_s) + 1).tolist(), header.record_count]
    if stamps_s[-1] > 1e9:
        raise InputError(f"{path}: the records' times are damaged. Export the file again.")
    runs = [(round(float(stamps_s[a]), 7), range(a, b)) for a, b in pairwise(edges)]
    mislabelled = len(runs) > 1 and not header.is_discontinuous
    return runs, ["The header says continuous, but the time stamps show gaps."] * mislabelled
