"""Numbers in a table, whichever of the point and the comma is the decimal sign."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from eegview.io.text_table import Row, Table

# Before the decimal sign only: "12.5 100" is two numbers.
_SPACED_THOUSANDS = re.compile(r"^[+-]?\d{1,3}(?:[ '’\xa0\u202f\u2009]\d{3})+(?!\d)")


@dataclass(frozen=True)
class NumberReader:
    table: Table
    decimal_signs: frozenset[str]
    """Those that some cell of the table uses beyond doubt."""

    @classmethod
    def of(cls, table: Table, columns: Iterable[int | None]) -> "NumberReader":
        found = (_readings(row.cell(column)) for column in columns for row in table.rows)
        return cls(table, frozenset(sign for one in found if len(one) == 1 for sign in one))

    def read(self, row: Row, text: str, meaning: str) -> Decimal:
        readings = _readings(text)
        if not readings:
            raise self.table.error(row, f"the {meaning} {text!r} is not a number. Correct it.")
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if len(self.decimal_signs) == 1:
            (sign,) = self.decimal_signs
            # A lone 1.234 among decimal commas is as likely typed by hand as grouped.
            if sign in text or sign == ".":
                return readings[sign]
        elif not self.decimal_signs and ("." in text or self.table.separator == ";"):
            return readings["." if "." in text else ","]
        raise self.table.error(
            row,
            f"the {meaning} {text!r} is ambiguous: it may be {readings['.']} or {readings[',']}. "
            "Write all numbers with a decimal point and no thousands separator.",
        )


def is_number(text: str) -> bool:
    return bool(_readings(text))


def _readings(text: str) -> dict[str, Decimal]:
    """The value under each decimal sign that makes sense of the text."""
    text = text.strip().lstrip("'").replace("−", "-")
    text = _SPACED_THOUSANDS.sub(lambda found: re.sub(r"[^\d+-]", "", found[0]), text)
    readings = {}
    for sign, group in (".,", ",."):
        whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+"
        if re.fullmatch(
            rf"[+-]?(?:(?:{whole})(?:[{sign}]\d*)?|[{sign}]\d+)(?:[eE][+-]?\d{{1,3}})?", text
        ):
            value = Decimal(text.replace(group, "").replace(sign, "."))
            if math.isfinite(value):
                readings[sign] = value
    return readings
