"""Writing EDF+.

The writer is our own: pyedflib writes no gaps and cuts annotations short, and edfio holds the
whole recording in memory.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.errors import InputError, count_of, list_names
from eegview.core.progress import SILENT, Progress
from eegview.io.edf import encoding
from eegview.io.edf.encoding import DIGITAL_RANGE, SignalFields
from eegview.io.edf.record_plan import HARMLESS_DRIFT_S, RecordPlan, Run, plan_records
from eegview.io.labels import StoredChannel
from eegview.io.output_files import writing
from eegview.io.own_rates import at_own_rates
from eegview.io.vendors.assembly import Source, assemble
from eegview.signals.recording import Annotation, Channel, Recording

_BLOCK_SAMPLES = 2_000_000
_LEVELS = DIGITAL_RANGE[1] - DIGITAL_RANGE[0]
_COARSE_UV = 1.0
_JOIN = "Pause of unknown length"


def export_edf(
    recording: Recording,
    path: Path,
    annotations: Sequence[Annotation] | None = None,
    progress: Progress = SILENT,
) -> list[str]:
    """Write the recording with `annotations`, or else its own. Returns warnings."""
    notes = list(recording.annotations if annotations is None else annotations)
    if not recording.channels:
        write_annotations_edf(path, notes, recording)
        return []
    return _export(recording, path, notes, progress, "X")


def write_edf(path: Path, labels: Sequence[str], data_uv: Floats, rate_hz: int, note: str) -> None:
    source = Source(
        Path(),
        [StoredChannel(label, rate_hz, "uV", True) for label in labels],
        data_uv.shape[1],
        lambda start, stop, wanted: data_uv[list(wanted), start:stop],
        start=datetime(2000, 1, 1, 9),
    )
    _export(assemble(source), path, [], SILENT, note)


def write_annotations_edf(path: Path, notes: Sequence[Annotation], recording: Recording) -> None:
    """A file without signals, on the recording's clock."""
    origin = encoding.origin_of(recording.start)
    record = encoding.stamp_bytes(origin) + encoding.packed_annotations(notes, origin, 1)[0]
    record += b"\0" * (len(record) % 2)
    with writing(path, recording) as file:
        file.write(encoding.header_bytes([], len(record), recording.start, Decimal(0), 1) + record)


def _export(
    recording: Recording, path: Path, notes: list[Annotation], progress: Progress, patient: str
) -> list[str]:
    plan = plan_records(recording, [view.rate_hz for view, _ in at_own_rates(recording)])
    joins_s = [recording.segments[i].start_s for run in plan.runs for i in run.segments[1:]]
    notes = [*notes, *(Annotation(time_s, 0.0, _JOIN) for time_s in joins_s)]
    origin = encoding.origin_of(recording.start)
    packed = encoding.packed_annotations(notes, origin, plan.record_count)
    # A stamp has a sign, whole seconds, a point, seven decimals and three closing bytes.
    width = len(str(int(recording.duration_s + float(plan.record_s)) + 1)) + 12
    width += max(map(len, packed))
    width += width % 2
    with writing(path, recording) as file:
        signals = _signals(recording, plan, progress.part(0, 0.4))
        file.write(
            encoding.header_bytes(
                signals,
                width,
                recording.start,
                plan.record_s,
                plan.record_count,
                len(plan.runs) > 1,
                patient,
            )
        )
        contents = iter(packed)
        for start_s, rows in _blocks(recording, plan, progress.part(0.4, 1), "Writing EDF+"):
            digital = np.hstack([_digital(*pair) for pair in zip(rows, signals, strict=True)])
            for index, record in enumerate(digital):
                stamp = encoding.stamp_bytes(origin + start_s + index * plan.record_s)
                file.write(record.tobytes() + (stamp + next(contents, b"")).ljust(width, b"\0"))
    return _warnings(recording, plan, signals, notes)


def _blocks(
    recording: Recording, plan: RecordPlan, progress: Progress, text: str
) -> Iterator[tuple[Decimal, list[Floats]]]:
    """Batches of records: their start, and each channel as records by samples."""
    views = at_own_rates(recording)
    lengths = [round(plan.samples * view.rate_hz / recording.rate_hz) for view, _ in views]
    step = max(_BLOCK_SAMPLES // (max(lengths) * len(recording.channels)), 1)
    done, total = 0, plan.record_count
    for run in plan.runs:
        for first in range(0, plan.records_in(run), step):
            progress.report(done / total, text)
            count = min(step, plan.records_in(run) - first)
            rows: dict[int, Floats] = {}
            for (view, channels), length in zip(views, lengths, strict=True):
                data = _read_run(view, run, first * length, (first + count) * length, channels)
                rows.update(zip(channels, data.reshape(len(channels), count, length), strict=True))
            done += count
            start_s = encoding.exact(round(run.start_s, 7)) + first * plan.record_s
            yield start_s, [rows[index] for index in sorted(rows)]


def _read_run(view: Recording, run: Run, start: int, stop: int, channels: list[int]) -> Floats:
    """Past the run's end, the last value is held."""
    segments = view.segments[run.segments.start : run.segments.stop]
    pieces, offset = [], 0
    for index, segment in zip(run.segments, segments, strict=True):
        first, last = max(start - offset, 0), min(stop - offset, segment.sample_count)
        offset += segment.sample_count
        if first < last:
            pieces.append(view.samples.read(index, first, last, channels))
    data = np.hstack(pieces) * view._gains(channels)[:, None]
    return np.pad(data, ((0, 0), (0, stop - start - data.shape[1])), "edge")


def _signals(recording: Recording, plan: RecordPlan, progress: Progress) -> list[SignalFields]:
    """Each channel's 16 bits span its own extremes, so an offset costs nothing."""
    lows, highs = np.full((2, len(recording.channels)), [[np.inf], [-np.inf]])
    for _, rows in _blocks(recording, plan, progress, "Measuring the ranges"):
        lows = np.minimum(lows, [row.min() for row in rows])
        highs = np.maximum(highs, [row.max() for row in rows])
    if not np.all(np.maximum(-lows, highs) < 1e90):
        raise InputError(f"{recording.name} has values too large for EDF. Check its scale.")
    return [
        replace(_fields(channel, low, high), samples_per_record=row.shape[1])
        for channel, low, high, row in zip(recording.channels, lows, highs, rows, strict=True)
    ]


def _fields(channel: Channel, low: float, high: float) -> SignalFields:
    is_coded = channel.kind == "stim" and low % 1 == high % 1 == 0 and high - low <= _LEVELS
    if is_coded:
        # One step for each code keeps the codes exact.
        low = DIGITAL_RANGE[0] if low >= DIGITAL_RANGE[0] and high <= DIGITAL_RANGE[1] else low
        high = low + _LEVELS
    elif high - low <= 1e-30:
        high = low + max(1.0, abs(low) * 1e-3)
    return SignalFields(
        encoding.plain_text(channel.label, 16),
        "uV" if channel.is_voltage else channel.header_unit or "a.u.",
        encoding.limit_text(low, upwards=False),
        encoding.limit_text(high, upwards=True),
        0,
    )


def _step(signal: SignalFields) -> float:
    return (float(signal.high) - float(signal.low)) / _LEVELS


def _digital(values: Floats, signal: SignalFields) -> np.ndarray:
    levels = np.rint((values - float(signal.low)) / _step(signal)) + DIGITAL_RANGE[0]
    return np.clip(levels, *DIGITAL_RANGE).astype("<i2")


def _warnings(
    recording: Recording, plan: RecordPlan, signals: list[SignalFields], notes: list[Annotation]
) -> list[str]:
    warnings = []
    pairs = list(zip(recording.channels, signals, strict=True))
    if plan.padding:
        warnings.append(
            f"To fill EDF's last record, the last value was repeated for "
            f"{count_of(plan.padding, 'sample')} ({plan.padding / recording.rate_hz:.3g} s) in all."
        )
    rate_hz = plan.samples / float(plan.record_s)
    if (drift_s := abs(rate_hz / recording.rate_hz - 1) * recording.duration_s) > HARMLESS_DRIFT_S:
        warnings.append(f"The rate is written as {rate_hz:.9g} Hz: times drift by {drift_s:.2g} s.")
    if renamed := [f"{c.label} to {s.label}" for c, s in pairs if c.label != s.label]:
        warnings.append(f"EDF labels are 16 ASCII characters. Changed: {list_names(renamed)}.")
    if coarse := [
        s for c, s in pairs if (c.is_voltage or c.kind == "stim") and _step(s) > _COARSE_UV
    ]:
        warnings.append(
            f"The range of {list_names(s.label for s in coarse)} is so wide that 16 bits give "
            f"steps of up to {max(map(_step, coarse)):.2g} (µV, or trigger codes)."
        )
    if any(encoding.RESERVED_IN_TEXT.search(note.text) for note in notes):
        warnings.append("Control characters that EDF+ reserves became spaces in the annotations.")
    if len(plan.runs) < len(recording.segments):
        warnings.append(f"Stretches that lie end to end are joined, at the annotation '{_JOIN}'.")
    if recording.averages:
        warnings.append("EDF+ cannot say that the stretches are averages, nor of how many events.")
    if bad := [recording.channels[index].label for index in recording.flagged_channels]:
        warnings.append(f"EDF+ has no list of bad channels; the source names {list_names(bad)}.")
    return warnings
