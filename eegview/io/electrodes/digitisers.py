"""The formats of digitisers that are not plain tables: ASA's .elc and CapTrak's .bvct."""

import re
from pathlib import Path
from xml.etree import ElementTree

from eegview.core.errors import InputError
from eegview.io.electrodes.assembly import StoredPoints
from eegview.io.electrodes.point_table import (
    AXES,
    NamedPoint,
    check_point_count,
    read_point,
    spaced_rows,
)
from eegview.io.table_numbers import NumberReader
from eegview.io.text_table import Row, Table, read_text

_ELC_KEYWORD = re.compile(
    r"(positions(?:2d)?|labels|headshapepoints|polygons|referencelabel|(?:unit|number|type)[a-z]+)"
    r"\b\s*=?\s*(.*)",
    re.IGNORECASE,
)


def read_elc(path: Path) -> StoredPoints:
    text, warnings = read_text(path)
    sections: dict[str, list[Row]] = {}
    values: dict[str, str] = {}
    section: list[Row] = []
    for row in spaced_rows(text.replace(":", " : ")):
        if keyword := _ELC_KEYWORD.fullmatch(" ".join(row.cells)):
            values[keyword[1].lower()] = keyword[2]
            section = sections.setdefault(keyword[1].lower(), [])
        elif not row.cell(0).startswith("#"):
            section.append(row)
    rows, shape = sections.get("positions", []), sections.get("headshapepoints", [])
    if not rows:
        raise InputError(f"{path} has no section Positions. Export it again as an ASA .elc file.")
    if values.get("numberpositions", str(len(rows))) != str(len(rows)):
        raise InputError(
            f"{path} announces {values['numberpositions']} positions but holds {len(rows)}. "
            "Export it again."
        )
    labels = _elc_labels(path, rows, sections.get("labels", []))
    bare = tuple(
        Row(row.line, row.cells[row.cells.index(":") + 1 :]) if ":" in row.cells else row
        for row in (*rows, *shape)
    )
    points = _points(Table(path, " ", None, {}, bare, ()), labels + [""] * len(shape))
    return StoredPoints(points, values.get("unitposition", "").lower(), warnings)


def read_bvct(path: Path) -> StoredPoints:
    text, warnings = read_text(path)
    if "<!ENTITY" in text:
        raise InputError(f"{path} defines XML entities, which CapTrak does not. Export it again.")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"{path} is not valid XML: {error}. Export it again.") from error
    entries = root.findall(".//{*}CapTrakElectrode")
    check_point_count(path, len(entries))
    labels = [entry.findtext("{*}Name", "").strip() for entry in entries]
    # The name's line stands for the entry's in messages.
    rows = tuple(
        Row(
            text.count("\n", 0, max(text.find(f">{label}<"), 0)) + 1,
            tuple(entry.findtext("{*}" + axis.upper(), "").strip() for axis in AXES),
        )
        for entry, label in zip(entries, labels, strict=True)
    )
    return StoredPoints(_points(Table(path, ";", None, {}, rows, ()), labels), "mm", warnings)


def _elc_labels(path: Path, positions: list[Row], listed: list[Row]) -> list[str]:
    if all(":" in row.cells for row in positions):
        return [" ".join(row.cells[: row.cells.index(":")]) for row in positions]
    by_line = [" ".join(row.cells) for row in listed]
    by_word = [cell for row in listed for cell in row.cells]
    for labels in (by_line, by_word):
        if len(labels) == len(positions):
            return labels
    raise InputError(
        f"{path} has {len(positions)} positions but {len(by_word)} labels. Export it again."
    )


def _points(table: Table, labels: list[str]) -> list[NamedPoint]:
    numbers = NumberReader.of(table, range(3))
    for row in table.rows:
        if len(row.cells) != 3:
            raise table.error(row, "this is not three coordinates. Correct the line.")
    return [
        NamedPoint(label, read_point(numbers, row, row.cells))
        for label, row in zip(labels, table.rows, strict=True)
    ]
