"""Tables as CSV."""

import csv
from collections.abc import Sequence
from pathlib import Path

from eegview.core.files import staged
from eegview.io.marks_table import safe_cell


def write_csv(rows: Sequence[Sequence[object]], path: Path) -> Path:
    """With a byte-order mark, without which spreadsheets garble accents."""
    with staged(path) as staging, staging.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(
            [
                safe_cell(c) if isinstance(c, str) else round(c, 4) if isinstance(c, float) else c
                for c in row
            ]
            for row in rows
        )
    return path
