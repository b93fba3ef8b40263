"""A table with one potential for each intracranial contact."""

from pathlib import Path

from eegview.core.errors import InputError
from eegview.io.table_numbers import NumberReader, is_number
from eegview.io.text_table import read_table

_SYNONYMS = {
    "value": ("potentialuv", "valueuv", "amplitudeuv", "uv", "μv", "potentialμv", "valueμv"),
    "name": ("name", "contact", "label", "channel", "electrode"),
}


def read_potentials(path: Path) -> tuple[dict[str, float], list[str]]:
    table = read_table(path, _SYNONYMS, lambda row: any(map(is_number, row.cells)))
    if table.columns.keys() != _SYNONYMS.keys():
        raise InputError(f"{path} needs the column headings name and potential_uv.")
    numbers = NumberReader.of(table, [table.columns["value"]])
    potentials_uv: dict[str, float] = {}
    for row in table.rows:
        name, text = row.cell(table.columns["name"]), row.cell(table.columns["value"])
        if name in potentials_uv:
            raise table.error(row, f"the contact {name} is listed twice. Keep one row.")
        potentials_uv[name] = float(numbers.read(row, text, "potential"))
    return potentials_uv, list(table.warnings)
