"""Reading a table of text, however a spreadsheet or a person saved it."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from eegview.core.errors import InputError, list_names
from eegview.core.files import reading

MOST_BYTES = 64 * 1024**2
_SEPARATORS = "\t;,|"
_HEADER_WITHIN_ROWS = 50
_BYTE_ORDER_MARKS = (
    *((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32")),
    *((codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")),
)
_FAILED_FORMULA = re.compile(r"#N/A|#[A-Z/0]+[!?]")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

Synonyms = Mapping[str, Sequence[str]]
"""For each column, its headings in lower case without spaces or punctuation, best first."""


@dataclass(frozen=True)
class Row:
    line: int
    cells: tuple[str, ...]
    """As stored, without the empty ones at the end."""

    def stored(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def cell(self, column: int | None) -> str:
        return self.stored(column).strip()


@dataclass(frozen=True)
class Table:
    path: Path
    separator: str
    header: Row | None
    columns: Mapping[str, int]
    """The place of each column that the header names."""
    rows: tuple[Row, ...]
    warnings: tuple[str, ...]

    def error(self, row: Row, problem: str) -> InputError:
        return InputError(f"{self.path}, line {row.line}: {problem}")

    def heading(self, column: str) -> str:
        return plain_heading(self.header.cell(self.columns.get(column))) if self.header else ""


def read_table(path: Path, synonyms: Synonyms, is_data: Callable[[Row], bool]) -> Table:
    """Titles, comments and blank rows are left out. The first of `synonyms` marks the header."""
    text, warnings = read_text(path)
    separators = _SEPARATORS
    if declared := re.match(r'"?sep=(.)"?[;,\t]*(?=[\r\n])', text, re.IGNORECASE):
        separators, text = declared[1], text[declared.end() :]

    def merit(separator: str) -> tuple[int, int]:
        rows = _rows(path, text[: 1 << 16], separator, strict=False)[0][:_HEADER_WITHIN_ROWS]
        named = len(_header(rows, synonyms, is_data)[1])
        return named, 0 if named else sum(map(is_data, rows))

    separator = max(separators, key=merit)
    rows, comments = _rows(path, text, separator, strict=True)
    header, columns = _header(rows[:_HEADER_WITHIN_ROWS], synonyms, is_data)
    if header:
        above = [row for row in rows[:_HEADER_WITHIN_ROWS] if row.line < header.line]
        titles = len(above) + 1
    else:
        titles = next((i for i, row in enumerate(rows) if is_data(row) or not _is_title(row)), 0)
        warnings += [
            f"Line {row.line} of {path.name} was taken as a title." for row in rows[:titles]
        ]
    body = tuple(row for row in rows[titles:] if not header or row.cells != header.cells)
    warnings += _hidden_row_warnings(path, separator, header, body, comments)
    table = Table(path, separator, header, columns, body, tuple(warnings))
    _check_single_table(table, rows[: max(titles - 2, 0)] if header else [], synonyms)
    check_repeated_headings(table)
    for row in body:
        if header and len(row.cells) > len(header.cells) and _is_split(row, header, separator):
            raise table.error(
                row,
                "the row has more cells than the header. Put quotes round a value with a comma, "
                "or give every column a heading.",
            )
    return table


def check_repeated_headings(table: Table) -> None:
    """Two columns x may be voxels and millimetres, and nothing says which is which."""
    headings = [plain_heading(cell) for cell in table.header.cells] if table.header else []
    for used in table.columns.values():
        for other in (i for i, text in enumerate(headings) if text == headings[used] and i != used):
            if row := next(
                (r for r in table.rows if r.cell(other) not in ("", r.cell(used))), None
            ):
                raise table.error(
                    row,
                    f"the heading {headings[used]} is ambiguous: it stands over two columns that "
                    "differ. Rename or delete one.",
                )


def read_text(path: Path) -> tuple[str, list[str]]:
    with reading(path):
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"{path} is over {MOST_BYTES >> 20} MiB, too large for a table.")
        stored = path.read_bytes()
    if stored.startswith(_WORKBOOKS):
        raise InputError(f"{path} is a workbook or an archive, not text. Save it as CSV UTF-8.")
    encoding, warnings = _unicode_encoding(stored), []
    try:
        text = stored.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"{path} is damaged or not text. Save it as CSV UTF-8.") from error
        text = stored.decode("cp1252", "replace")
        warnings.append(
            f"{path.name} is not UTF-8 and was read as Western European (Windows-1252). "
            "If letters look wrong, save it as CSV UTF-8."
        )
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if not text.strip():
        raise InputError(f"{path}: the file is empty. Save it again.")
    return text, warnings


def named_columns(cells: Sequence[str], synonyms: Synonyms) -> dict[str, int]:
    headings = [plain_heading(cell) for cell in cells]
    return {
        column: headings.index(found)
        for column, names in synonyms.items()
        if (found := next((name for name in names if name in headings), None))
    }


def plain_heading(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


def _unicode_encoding(stored: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if stored.startswith(mark):
            return encoding
    even, odd = stored[:400:2].count(0), stored[1:400:2].count(0)
    if max(even, odd) > len(stored[:400]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _rows(path: Path, text: str, separator: str, strict: bool) -> tuple[list[Row], list[Row]]:
    """The rows, and the comments."""
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict
    )
    rows, line = [], 1
    try:
        for cells in reader:
            while cells and not cells[-1].strip():
                cells.pop()
            if cells:
                rows.append(Row(line, tuple(cells)))
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(
                f"{path}, line {line}: the quotes do not pair up ({error}). Correct the line."
            ) from error
    # A line that begins with "# " is a comment; "#3" or "#N/A" may be a value.
    kept, comments = rows[:1], list[Row]()
    for row in rows[1:]:
        (comments if row.cell(0).startswith("# ") else kept).append(row)
    return kept, comments


def _hidden_row_warnings(
    path: Path, separator: str, header: Row | None, body: Sequence[Row], comments: Sequence[Row]
) -> list[str]:
    """A label may begin with "# ", and two stray quotes make one cell of the rows between."""
    top = header.line if header else body[0].line if body else 0
    left_out = [row for row in comments if row.line > top and len(row.cells) > 1]
    run_on = re.compile(rf"[\r\n][^\r\n]*{re.escape(separator)}")
    joined = [row for row in body if any(map(run_on.search, row.cells))]
    return [
        f"{path.name}, line {list_names(str(row.line) for row in rows)}: {doubt}."
        for rows, doubt in (
            (left_out, "taken as a comment and left out, since it begins with #"),
            (joined, "quotes join several lines into one cell. Check that they hide no rows"),
        )
        if rows
    ]


def _check_single_table(table: Table, titles: Sequence[Row], synonyms: Synonyms) -> None:
    """A table above another with more columns must not pass for its title."""
    key = next(iter(synonyms))
    for row in titles:
        columns = named_columns(row.cells, synonyms)
        if len(columns) > 1 and plain_heading(row.cell(columns.get(key))) == table.heading(key):
            raise table.error(
                row, "other headings follow further down. Keep one table, under one header."
            )


def _header(
    rows: Sequence[Row], synonyms: Synonyms, is_data: Callable[[Row], bool]
) -> tuple[Row | None, dict[str, int]]:
    """The row above the data that names the most columns."""
    best: tuple[Row | None, dict[str, int]] = None, {}
    for row in rows:
        if is_data(row):
            break
        columns = named_columns(row.cells, synonyms)
        if next(iter(synonyms)) in columns and len(columns) > len(best[1]):
            best = row, columns
    return best


def _is_title(row: Row) -> bool:
    if _FAILED_FORMULA.fullmatch(row.cell(0)):
        return False
    return row.cell(0).startswith("#") or (len(row.cells) == 1 and row.cell(0)[0].isalpha())


def _is_split(row: Row, header: Row, separator: str) -> bool:
    """A stray comma shifts the cells; with other separators, extra cells are notes at the side."""
    return separator == "," and bool(row.cell(len(header.cells)))
