"""Reading electrode positions of any supported format."""

from pathlib import Path

from eegview.anatomy.electrodes import FIDUCIALS, ElectrodeSet
from eegview.core.errors import InputError
from eegview.io.electrodes.assembly import StoredPoints, assemble_electrodes, is_fiducial
from eegview.io.electrodes.bids import coordinate_system, landmarks
from eegview.io.electrodes.digitisers import read_bvct, read_elc
from eegview.io.electrodes.embedded import read_fif_points, read_header_points
from eegview.io.electrodes.point_table import NamedPoint, read_points
from eegview.io.electrodes.standard import on_sphere
from eegview.io.recording_files import main_file
from eegview.io.vendors.ini_files import read_ini

ELECTRODE_PATTERNS = (
    *("*.sfp", "*.elc", "*.xyz", "*.locs", "*.loc", "*.bvct", "*.pos"),
    *("*.tsv", "*.csv", "*.txt", "*.fif", "*.fif.gz"),
)
_FIF = (".fif", ".fif.gz")
_FEWEST_EMBEDDED = 4


def read_electrodes(path: Path) -> ElectrodeSet:
    if not path.is_file():
        raise InputError(f"{path}: no such file. Check the name and the folder.")
    readers = {".elc": read_elc, ".bvct": read_bvct, ".loc": _read_polar, ".locs": _read_polar}
    is_fif = path.name.lower().endswith(_FIF)
    read = read_fif_points if is_fif else readers.get(path.suffix.lower(), _read_table)
    return assemble_electrodes(path, read(path))


def embedded_electrodes(recording_path: Path) -> ElectrodeSet | None:
    """EEGLAB and BrainVision files mostly hold looked-up positions, which are left out."""
    path = main_file(recording_path)
    name = path.name.lower()
    if name.endswith(_FIF):
        stored = read_fif_points(path)
    elif name.endswith(".set") or (name.endswith(".vhdr") and _has_coordinates(path)):
        stored = read_header_points(path)
    else:
        return None
    electrodes = [p for p in stored.points if p.point and p.label not in ("", *FIDUCIALS)]
    if len(electrodes) < _FEWEST_EMBEDDED:
        return None
    found = assemble_electrodes(path, stored)
    return found if found.is_measured or name.endswith(_FIF) else None


def _has_coordinates(header: Path) -> bool:
    return header.is_file() and bool(read_ini(header).pairs("coordinates"))


def _read_table(path: Path) -> StoredPoints:
    found = read_points(path)
    system = coordinate_system(path)
    fiducials, warnings = landmarks(path, system)
    extra = [point for point in fiducials if is_fiducial(point.label)]
    unit = found.unit or str(system.get("EEGCoordinateUnits"))
    return StoredPoints(found.points + extra, unit, [*found.table.warnings, *warnings])


def _read_polar(path: Path) -> StoredPoints:
    """EEGLAB's angle runs clockwise from the nose, and its radius is 0.5 at the equator."""
    found = read_points(path)
    points = []
    for entry, row in zip(found.points, found.table.rows, strict=True):
        if entry.point is None:
            points.append(entry)
            continue
        _, angle, radius = entry.point
        if not 0 <= radius <= 1 or abs(angle) > 360:
            raise found.table.error(
                row, "this is not a number, an angle, a radius up to 1 and a name. Correct it."
            )
        # EEGLAB pads short names with dots.
        points.append(NamedPoint(entry.label.rstrip("."), on_sphere(radius * 180, 90 - angle)))
    return StoredPoints(points, "mm", list(found.table.warnings))
