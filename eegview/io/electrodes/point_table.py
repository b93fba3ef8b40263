"""Named points in a text file, with or without a header, whatever separates the columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from eegview.core.arrays import Point
from eegview.core.errors import InputError, list_names
from eegview.io.limits import MOST_CHANNELS
from eegview.io.table_numbers import NumberReader, is_number
from eegview.io.text_table import (
    Row,
    Synonyms,
    Table,
    check_repeated_headings,
    named_columns,
    plain_heading,
    read_table,
    read_text,
)

MM_IN_UNIT = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}
AXES = ("x", "y", "z")
_NO_VALUE = {"", "na", "nan", "none", "null"}
_SUMMARIES = {"total", "sum", "mean", "average"}
_COMMENT = ("#", "%", "//")
_COUNTED_PREFIX = re.compile(r"EEG|E|CH|CHAN|CHANNEL|POL|HPI|ELECTRODE", re.IGNORECASE)
_LARGEST = 1e9


def axis_headings(*stems: str) -> tuple[str, ...]:
    forms = ("{}", "pos{}", "{}pos", "{}position", "position{}", "{}coord", "{}coordinate", "loc{}")
    units = ("", *MM_IN_UNIT)
    return tuple(form.format(stem) + unit for stem in stems for form in forms for unit in units)


COLUMNS: Synonyms = {
    **{axis: axis_headings(axis) for axis in AXES},
    "name": (
        *("name", "label", "labels", "names", "electrode", "electrodename", "contact"),
        *("contactname", "channel", "channelname", "chname", "site", "sensor", "id"),
    ),
}


@dataclass(frozen=True)
class NamedPoint:
    label: str
    """Empty for a point of the head's shape."""
    point: Point | None
    """None where the file gives no position."""


@dataclass(frozen=True)
class PointTable:
    points: list[NamedPoint]
    """One for each row of `table`."""
    table: Table
    unit: str | None
    """As the headings state it."""


def read_points(path: Path, columns: Synonyms = COLUMNS) -> PointTable:
    table = _without_summaries(_best_table(path, columns))
    if not any(map(_has_point, table.rows)):
        raise InputError(
            f"{path} holds no positions. Give each a row, under the headings name, x, y and z."
        )
    if table.header:
        return points_under_header(table)
    first = next(i for i, row in enumerate(table.rows) if _has_point(row))
    while first and _is_damaged(table.rows[first - 1], table.rows[first]):
        first -= 1
    titles, rows = table.rows[:first], table.rows[first:]
    counts = titles[-1].cells if titles and all(map(is_number, titles[-1].cells)) else ()
    skipped = titles[:-1] if counts else titles
    notes = (f"Line {row.line} of {path.name} was taken as a title." for row in skipped)
    table = replace(table, rows=rows, warnings=(*table.warnings, *notes))
    return PointTable(_points_by_place(table, counts), table, None)


def points_under_header(table: Table) -> PointTable:
    if missing := [axis for axis in AXES if axis not in table.columns]:
        raise InputError(f"{table.path} has no column {list_names(missing)}. Add the heading.")
    check_repeated_headings(table)
    axes = [table.columns[axis] for axis in AXES]
    name = table.columns.get("name", None if 0 in axes else 0)
    if name is None:
        raise InputError(f"{table.path} has no column of names. Add one with the heading name.")
    units = {
        next((unit for unit in MM_IN_UNIT if table.heading(axis).endswith(unit)), None)
        for axis in AXES
    } - {None}
    if len(units) > 1:
        raise InputError(f"{table.path}: x, y and z are in different units. Give all in mm.")
    numbers = NumberReader.of(table, axes)
    points = [
        NamedPoint(
            row.cell(name).strip("\0"), read_point(numbers, row, [row.cell(axis) for axis in axes])
        )
        for row in table.rows
    ]
    return PointTable(points, table, next(iter(units), None))


def check_point_count(path: Path, count: int) -> None:
    if count > MOST_CHANNELS:
        raise InputError(
            f"{path} names {count} positions, and the limit is {MOST_CHANNELS}. "
            "Keep only those of the electrodes."
        )


def read_point(numbers: NumberReader, row: Row, cells: Sequence[str]) -> Point | None:
    if all(plain_heading(cell) in _NO_VALUE for cell in cells):
        return None
    x, y, z = (float(numbers.read(row, cell, "coordinate")) for cell in cells)
    if max(abs(x), abs(y), abs(z)) > _LARGEST:
        raise numbers.table.error(row, "a coordinate is too large for a head. Correct it.")
    return x, y, z


def spaced_rows(text: str) -> list[Row]:
    """Split at white space. Quotes hold a name together, and a unit stays with its heading."""
    rows = []
    for number, line in enumerate(text.splitlines(), 1):
        found = re.findall(r'"([^"]*)"|(\S+(?:\s[(\[]\w+[)\]])?)', line)
        if found:
            rows.append(Row(number, tuple(quoted or bare for quoted, bare in found)))
    return rows


def _best_table(path: Path, columns: Synonyms) -> Table:
    text, warnings = read_text(path)
    spaced = _spaced_table(path, text, columns, warnings)
    if not re.search(r"[\t;,|]", text):
        return spaced
    delimited = read_table(path, columns, _has_point)
    if not delimited.header:
        # Titles are sorted out later, when the line with the count has been seen.
        first = delimited.rows[0].line if delimited.rows else 0
        above = tuple(row for row in spaced.rows if row.line < first)
        rows = (*above, *(row for row in delimited.rows if not _is_comment(row)))
        delimited = replace(delimited, rows=rows, warnings=tuple(warnings))

    def merit(table: Table) -> tuple[bool, int]:
        count = sum(map(_has_point, table.rows))
        return bool(count and table.header), count

    return max(delimited, spaced, key=merit)


def _spaced_table(path: Path, text: str, synonyms: Synonyms, warnings: list[str]) -> Table:
    rows = spaced_rows(text)
    for index, row in enumerate(rows):
        if _has_point(row):
            break
        headings = [heading for heading in map(plain_heading, row.cells) if heading]
        columns = named_columns(headings, synonyms)
        body = tuple(below for below in rows[index + 1 :] if not _is_comment(below))
        # With spaces between the columns, only a row of the same length lines up with a header.
        if set(AXES) <= set(columns) and all(len(b.cells) == len(headings) for b in body):
            return Table(path, " ", Row(row.line, tuple(headings)), columns, body, tuple(warnings))
        if set(AXES) <= set(columns) and not columns["x"] < columns["y"] < columns["z"]:
            return Table(path, " ", None, {}, (), ())
    body = tuple(row for row in rows if not _is_comment(row))
    return Table(path, " ", None, {}, body, tuple(warnings))


def _without_summaries(table: Table) -> Table:
    summaries = [row for row in table.rows if plain_heading(row.cell(0)) in _SUMMARIES]
    notes = (f"Line {row.line} of {table.path.name} was taken as a summary." for row in summaries)
    rows = tuple(row for row in table.rows if plain_heading(row.cell(0)) not in _SUMMARIES)
    return replace(table, rows=rows, warnings=(*table.warnings, *notes))


def _is_damaged(row: Row, below: Row) -> bool:
    """A first row with one bad number must not pass for a title."""
    return len(row.cells) == len(below.cells) and sum(map(is_number, row.cells)) >= 2


def _is_comment(row: Row) -> bool:
    return row.cell(0).startswith(_COMMENT)


def _has_point(row: Row) -> bool:
    return "111" in "".join(str(int(is_number(cell))) for cell in row.cells)


def _points_by_place(table: Table, counts: Sequence[str]) -> list[NamedPoint]:
    """Rows are `[number] name x y z` or `[number] x y z name`."""
    suffix = table.path.suffix.lower()
    rows = [[cell.strip() for cell in row.cells if cell.strip()] for row in table.rows]
    is_cartool = suffix == ".xyz" and len(counts) == 2
    name_is_last = (
        is_cartool
        or suffix in (".loc", ".locs")
        or (suffix == ".xyz" and all(len(cells) == 5 and is_number(cells[1]) for cells in rows))
        or 2 * sum(all(map(is_number, c[:3])) and not all(map(is_number, c)) for c in rows)
        > len(rows)
    )
    count = int(counts[0]) if counts and re.fullmatch(r"[0-9]{1,6}", counts[0]) else None
    if count is not None and len(rows) < count:
        raise InputError(
            f"{table.path} announces {count} positions but holds {len(rows)}. Export it again."
        )
    first = 0
    if name_is_last and not is_cartool and suffix not in (".loc", ".locs"):
        first = int(all(c[0].isdigit() and len(c) > 4 and is_number(c[3]) for c in rows))
    split = [
        (cells[first + 3 :], cells[first : first + 3])
        if name_is_last
        else (_without_index(cells[:-3]), cells[-3:])
        for cells in rows
    ]
    coordinates = tuple(Row(0, tuple(cells)) for _, cells in split)
    numbers = NumberReader.of(replace(table, rows=coordinates), range(3))
    points = []
    for index, (row, (words, cells)) in enumerate(zip(table.rows, split, strict=True)):
        if is_cartool and len(words) > 1 and words[-1].lower() == "bad":
            words = words[:-1]
        if len(cells) < 3 or not _is_name(words) or not (words or suffix == ".pos"):
            raise table.error(
                row,
                "this is not a name with three coordinates. Correct the line, or head the columns "
                "name, x, y and z.",
            )
        label = " ".join(words).strip("\0")
        # A Polhemus file counts its electrodes, and numbers the head's shape on from there.
        if suffix == ".pos" and label.isdigit() and count is not None and index >= count:
            label = ""
        points.append(NamedPoint(label, read_point(numbers, row, cells)))
    return points


def _without_index(words: list[str]) -> list[str]:
    is_indexed = len(words) > 1 and words[0].isdigit() and not is_number(words[1])
    return words[1:] if is_indexed or words[1:] == words[:1] != [] else words


def _is_name(words: Sequence[str]) -> bool:
    """A number among the words is more likely a shifted column, except as in "EEG 001"."""
    if len(words) == 2 and _COUNTED_PREFIX.fullmatch(words[0]) and words[1].isdigit():
        return True
    if len(words) == 1:
        return words[0].isdigit() or not is_number(words[0])
    return not any(map(is_number, words))
