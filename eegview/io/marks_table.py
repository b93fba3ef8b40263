"""Marks in CSV, TSV and BIDS events files."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from pathlib import Path

from eegview.io.clock_times import Meaning, clock_text, parse_time, place_times
from eegview.io.table_numbers import NumberReader, is_number
from eegview.io.text_table import Row, Table, plain_heading, read_table
from eegview.signals.recording import Annotation, Recording

_UNITS = ("s", "sec", "secs", "seconds", "inseconds", "", "ms", "msec", "milliseconds")
_CLOCK = ("clocktime", "clock", "timeofday", "datetime")


def _with_units(*names: str) -> tuple[str, ...]:
    return tuple(name + unit for unit in _UNITS for name in names)


_TIME_NAMES = ("time", "onset", "onsettime", "peaktime", "start", "starttime", "elapsed")
_SYNONYMS = {
    "time": (
        *_with_units(*_TIME_NAMES, "elapsedtime", "t"),
        *("seconds", "sec", *_CLOCK, "timestamp", "timehhmmss"),
    ),
    "label": (
        *("label", "trialtype", "description", "annotation", "text", "event", "eventtype"),
        *("type", "group", "name", "marker", "mark", "labels", "value", "comment", "note"),
    ),
    "duration": _with_units("duration", "dur", "length"),
    "end": _with_units("end", "endtime", "stop", "stoptime"),
    "date": ("date",),
}
_MISSING = {"", "n/a", "na", "nan", "-"}
_SECONDS = re.compile(r"(?<=\d)\s*(s|sec)$", re.IGNORECASE)


def read_marks_table(path: Path, recording: Recording) -> tuple[list[Annotation], list[str]]:
    table = read_table(path, _SYNONYMS, _begins_with_time)
    columns = table.columns if table.header else _unheaded_columns(table)
    numbers = NumberReader.of(table, [columns.get(name) for name in ("time", "duration", "end")])
    times_s = _times(numbers, columns, "time", recording)
    if "end" in columns and "duration" not in columns:
        ends_s = _times(numbers, columns, "end", recording)
        durations_s = [
            ends_s.get(row.line, times_s[row.line]) - times_s[row.line] for row in table.rows
        ]
    else:
        durations_s = [_duration(numbers, row, columns.get("duration")) for row in table.rows]
    marks, warnings = [], list(table.warnings)
    for row, duration_s in zip(table.rows, durations_s, strict=True):
        if duration_s < 0:
            raise table.error(row, "the mark ends before it starts. Correct its duration.")
        label = _unguarded(row.stored(columns.get("label")))
        marks.append(Annotation(float(times_s[row.line]), float(duration_s), label))
    if table.header and "label" not in columns and len(table.header.cells) > len(columns):
        warnings.append(f"No column of {path.name} is headed label, so its marks have none.")
    return marks, [*warnings, *_unit_warnings(table), *_minute_warnings(table, columns, times_s)]


def marks_csv(marks: Sequence[Annotation], clock_start: datetime | None) -> str:
    lines = [f"{'clock_time' if clock_start else 'time_s'},label,duration_s"]
    for mark in marks:
        time = clock_text(mark.time_s, clock_start) if clock_start else _number(mark.time_s)
        lines.append(f"{time},{safe_cell(mark.text)},{_number(mark.duration_s)}")
    return "\n".join(lines) + "\n"


def bids_events(marks: Sequence[Annotation], clock_start: datetime | None) -> str:
    """BIDS requires onsets in seconds, so clock times go in a column of their own."""
    lines = ["onset\tduration\ttrial_type" + "\tclock_time" * bool(clock_start)]
    for mark in marks:
        cells = [_number(mark.time_s), _number(mark.duration_s), safe_cell(mark.text) or "n/a"]
        lines.append(
            "\t".join(cells + ([clock_text(mark.time_s, clock_start)] if clock_start else []))
        )
    return "\n".join(lines) + "\n"


def safe_cell(text: str) -> str:
    """Text that a spreadsheet neither runs as a formula nor splits."""
    cell = "'" + text if _needs_guard(text) else text
    return '"' + cell.replace('"', '""') + '"' if re.search(r'[",;|\t\r\n]', cell) else cell


def _needs_guard(text: str) -> bool:
    bare = text.lstrip("'")
    return bare.startswith(("=", "+", "-", "@")) or bare != bare.strip() or bare.lower() == "n/a"


def _unguarded(cell: str) -> str:
    if cell.startswith("'") and _needs_guard(cell[1:]):
        return cell[1:]
    return "" if cell.strip().lower() == "n/a" else cell.strip()


def _number(value: float) -> str:
    return repr(float(value))


def _begins_with_time(row: Row) -> bool:
    return is_number(_SECONDS.sub("", row.cell(0))) or parse_time(row.cell(0)) is not None


def _unheaded_columns(table: Table) -> dict[str, int]:
    rows = table.rows
    advice = "Add a first line such as time_s,label,duration_s."
    if not rows:
        return {"time": 0}
    if not _begins_with_time(rows[0]):
        raise table.error(rows[0], f"this is neither a time nor a header that names one. {advice}")
    # 2,5 may be two and a half, or the label 5 at two seconds.
    lines = [table.separator.join(row.cells) for row in rows]
    split = [bool(re.match(r"-?[\d:]+,\d+(,|$)", line)) for line in lines]
    if (
        all(split)
        if table.separator == ","
        else all(len(r.cells) == 1 for r in rows) and any(split)
    ):
        raise table.error(
            rows[split.index(True)],
            f"the comma is ambiguous: it may be a decimal sign or a separator. {advice}",
        )
    if _may_be_numbered(rows):
        raise table.error(
            rows[0], f"the time is ambiguous: it may be the first column or the second. {advice}"
        )
    second, third = (all(is_number(row.cell(column)) for row in rows) for column in (1, 2))
    if second and any(row.cell(2) for row in rows):
        raise table.error(
            rows[0], f"the second column is ambiguous: it may be a duration or an end. {advice}"
        )
    return {"time": 0, "label": 1, **({"duration": 2} if third else {})}


def _may_be_numbered(rows: Sequence[Row]) -> bool:
    """A count in the first column, and times in the second."""
    first, second = ([row.cell(column) for row in rows] for column in (0, 1))
    if not all(map(str.isdecimal, first)) or not all(is_number(t) or parse_time(t) for t in second):
        return False
    counts_up = len(rows) > 1 and first == [str(n) for n in range(1, len(rows) + 1)]
    return counts_up or not all(map(str.isdecimal, second))


def _unit_warnings(table: Table) -> list[str]:
    if table.header is None or "duration" in table.columns or "end" in table.columns:
        return []
    return [
        f"The column {text!r} of {table.path.name} was not used, so its marks have no duration. "
        "Give it in seconds, as duration_s."
        for text in table.header.cells
        if plain_heading(text).startswith("duration")
    ]


def _minute_warnings(
    table: Table, columns: Mapping[str, int], times_s: Mapping[int, Decimal]
) -> list[str]:
    for row in table.rows:
        text = row.cell(columns["time"])
        entry = parse_time(text) if text.count(":") == 1 else None
        if entry and entry.elapsed_s != times_s[row.line]:
            return [
                f"Clock times in {table.path.name}, such as {text!r}, have no seconds, so their "
                "marks may be a minute early. A spreadsheet may drop the seconds when it saves."
            ]
    return []


def _times(
    numbers: NumberReader, columns: Mapping[str, int], name: str, recording: Recording
) -> dict[int, Decimal]:
    """By line. Only an end may be missing."""
    table, times_s, written = numbers.table, {}, []
    for row in table.rows:
        text = row.cell(columns[name])
        if name == "end" and text.lower() in _MISSING:
            continue
        dated = f"{row.cell(columns.get('date'))} {text}".strip()
        if ":" in text and (entry := parse_time(dated)):
            written.append((row, entry))
        elif table.heading(name) in _CLOCK:
            raise table.error(row, f"{text!r} is not a clock time. Write it as in 14:05:09.25.")
        else:
            times_s[row.line] = _seconds(numbers, row, text, name)
    heading = table.heading("time")
    meaning: Meaning | None = "clock" if heading in _CLOCK else None
    placed = place_times(table, written, recording, "elapsed" if "elapsed" in heading else meaning)
    return times_s | {row.line: time_s for (row, _), time_s in zip(written, placed, strict=True)}


def _duration(numbers: NumberReader, row: Row, column: int | None) -> Decimal:
    text = row.cell(column)
    if text.lower() in _MISSING:
        return Decimal(0)
    if (entry := parse_time(text)) and entry.elapsed_s is not None:
        return entry.elapsed_s
    return _seconds(numbers, row, text, "duration")


def _seconds(numbers: NumberReader, row: Row, text: str, name: str) -> Decimal:
    value = numbers.read(row, _SECONDS.sub("", text), name)
    in_ms = numbers.table.heading(name).endswith(("ms", "msec", "milliseconds"))
    return value / 1000 if in_ms and not _SECONDS.search(text) else value
