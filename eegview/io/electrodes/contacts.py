"""Reading the positions of intracranial contacts."""

import csv
import re
from pathlib import Path
from typing import Any

import numpy as np
from scipy import spatial

from eegview.core.arrays import Floats, Point, as_point
from eegview.core.errors import InputError, list_names
from eegview.io.electrodes.bids import coordinate_system
from eegview.io.electrodes.point_table import (
    AXES,
    COLUMNS,
    MM_IN_UNIT,
    PointTable,
    axis_headings,
    check_point_count,
    points_under_header,
    read_points,
)
from eegview.io.text_table import Row, Table, read_text

CONTACT_PATTERNS = ("*.tsv", "*.csv", "*.txt", "*.fcsv")
_COLUMNS = {
    **{
        axis: axis_headings(axis, f"mni{axis}", f"{axis}mni", *directions)
        for axis, directions in zip(AXES, ("rl", "ap", "s"), strict=True)
    },
    "name": ("contact", "contactname", *COLUMNS["name"]),
    "side": ("hemisphere", "side", "hemi"),
}
_SLICER_COLUMNS = "id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label,desc,associatedNodeID"
_SLICER_AXES = {"0": "RAS", "RAS": "RAS", "1": "LPS", "LPS": "LPS"}
_MNI = re.compile(r"(?<![a-z])mni|icbm|ixi549|fsaverage", re.IGNORECASE)
_FRAME_HEADING = re.compile(r"coord|system|space|frame|axes|orient", re.IGNORECASE)
_MIDLINE_MM = 5.0


def read_contacts(path: Path) -> tuple[dict[str, Point], bool, list[str]]:
    """The contacts in RAS mm, whether the file says that they are in MNI space, and warnings."""
    system = coordinate_system(path)
    space = next(iter(re.findall(r"space-([A-Za-z0-9]+)", path.name)), "")
    space = str(system.get("iEEGCoordinateSystem", space))
    if path.suffix.lower() == ".fcsv":
        found, axes = _read_slicer(path)
    else:
        found = read_points(path, _COLUMNS)
        axes = _stated_axes(found.table, system)
    is_mni = bool(_MNI.search(space)) or "mni" in found.table.heading("x")
    warnings = list(found.table.warnings)
    if axes is None and not is_mni and space in ("", "Other"):
        warnings.append(
            f"{path.name} does not state its axes. They were taken as RAS, with x to the "
            "patient's right: check the side of the contacts on the image."
        )
    elif not is_mni and space not in ("", "Other", "ScanRAS", "T1w", "individual"):
        warnings.append(
            f"{path.name} is in the space {space}, and fits only an image in that same space: "
            "check the contacts on the image."
        )
    stored = _by_name(found)
    check_point_count(path, len(stored))
    if unplaced := [entry.label for entry in found.points if entry.label and not entry.point]:
        warnings.append(f"{path.name} gives no position for {list_names(unplaced)}.")
    points = np.array(list(stored.values()))
    points *= [-1 if letter in "LP" else 1 for letter in axes or "RAS"]
    points *= _factor_to_mm(path, points, found.unit or system.get("iEEGCoordinateUnits"), warnings)
    contacts = {name: as_point(point) for name, point in zip(stored, points, strict=True)}
    _check_sides(found, contacts, is_mni)
    return contacts, is_mni, warnings


def _read_slicer(path: Path) -> tuple[PointTable, str | None]:
    text, warnings = read_text(path)
    settings, rows = {}, []
    for number, line in enumerate(text.splitlines(), 1):
        if setting := re.match(r'[\s"]*#\s*(\w+)\s*[=:](.*)', line):
            settings[setting[1].lower()] = setting[2].strip(' \t,;"')
        elif line.strip(" \t,") and not line.lstrip(' \t"').startswith("#"):
            try:
                rows.append(Row(number, tuple(next(csv.reader([line])))))
            except csv.Error as error:
                raise InputError(f"{path}, line {number}: {error}. Correct the line.") from error
    flag = settings.get("coordinatesystem")
    if flag is not None and flag.upper() not in _SLICER_AXES:
        raise InputError(f"{path} has the coordinate system {flag!r}. Save it in LPS or RAS.")
    headings = [name.strip() for name in settings.get("columns", _SLICER_COLUMNS).split(",")]
    columns = {name: headings.index(name) for name in AXES if name in headings}
    if "label" in headings:
        columns["name"] = headings.index("label")
    table = Table(path, ",", Row(0, tuple(headings)), columns, tuple(rows), tuple(warnings))
    return points_under_header(table), _SLICER_AXES[flag.upper()] if flag else None


def _stated_axes(table: Table, system: dict[str, Any]) -> str | None:
    letters = "".join(
        next((d.upper() for d in directions if table.heading(axis) in axis_headings(d)), "")
        for axis, directions in zip(AXES, ("rl", "ap", "s"), strict=True)
    )
    if len(letters) == 3:
        return letters
    if letters:
        raise InputError(f"{table.path} mixes kinds of heading. Use x, y, z or r, a, s or l, p, s.")
    # A title or a free description is no basis for turning the contacts round.
    remarks = [*_remarks(table), str(system.get("iEEGCoordinateSystemDescription", ""))]
    said = (re.findall(r"[A-Z]+", remark.upper()) for remark in remarks)
    if any("LPS" in words and "RAS" not in words for words in said):
        raise InputError(
            f"{table.path} is described as LPS, which would be mirrored if read as RAS. If it is "
            "LPS, head its columns l, p and s; if it is RAS, head them r, a and s."
        )
    return None


def _remarks(table: Table) -> list[str]:
    """Wherever a file may name its axes. In other columns, LPS may be an electrode's name."""
    lines, body = read_text(table.path)[0].splitlines(), {row.line for row in table.rows}
    headings = table.header.cells if table.header else ()
    columns = [index for index, text in enumerate(headings) if _FRAME_HEADING.search(text)]
    return [
        table.path.stem,
        *(line for number, line in enumerate(lines, 1) if number not in body),
        *(row.cell(column) for row in table.rows for column in columns),
    ]


def _by_name(found: PointTable) -> dict[str, Point]:
    stored: dict[str, Point] = {}
    for entry, row in zip(found.points, found.table.rows, strict=True):
        if entry.point is None:
            continue
        if not entry.label:
            raise found.table.error(row, "the contact has no name. Give it one.")
        if stored.setdefault(entry.label, entry.point) != entry.point:
            raise found.table.error(row, f"{entry.label} has a second position. Rename one.")
    if not stored:
        raise InputError(f"{found.table.path} holds no positions. Choose another file.")
    return stored


def _factor_to_mm(path: Path, points: Floats, unit: object, warnings: list[str]) -> float:
    if unit not in (None, "n/a", *MM_IN_UNIT):
        raise InputError(f"{path} gives its positions in {unit}. Export them in mm.")
    factor = MM_IN_UNIT.get(str(unit), 1.0)
    reach = float(np.abs(points).max())
    if factor == 1 and 0 < reach < 0.3:
        warnings.append(f"The numbers in {path.name} are too small for mm and were read as metres.")
        return MM_IN_UNIT["m"]
    if len(points) > 1 and unit not in MM_IN_UNIT and reach < 15:
        spacing = np.median(spatial.KDTree(points).query(points, k=2)[0][:, 1])
        if spacing < 1.5:
            raise InputError(
                f"{path}: the contacts are only {spacing:.2g} apart, so the unit may be cm. State "
                "it in the headings, as x_cm or x_mm."
            )
    if np.ptp(points, axis=0).max() * factor > 300:
        raise InputError(f"{path}: the contacts spread wider than a head. Check them and the unit.")
    return factor


def _check_sides(found: PointTable, contacts: dict[str, Point], is_mni: bool) -> None:
    """Against the file's own column of hemispheres. Only MNI space has its midline at zero."""
    column = found.table.columns.get("side")
    across_mm: dict[str, list[float]] = {"L": [], "R": []}
    for entry, row in zip(found.points, found.table.rows, strict=True):
        if entry.point and (side := row.cell(column)[:1].upper()) in across_mm:
            across_mm[side].append(contacts[entry.label][0])
    midline = 0.0 if is_mni else np.nan
    left, right = (np.median(across_mm[side]) if across_mm[side] else midline for side in "LR")
    if left > right + _MIDLINE_MM:
        raise InputError(
            f"{found.table.path} looks mirrored: its contacts lie opposite the hemisphere that it "
            "names. If its axes are LPS, head the columns l, p and s."
        )
