"""From the points that a file stores to a set of electrodes in millimetres."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from eegview.anatomy.coregistration_geometry import fit_sphere, match_points
from eegview.anatomy.electrodes import ElectrodeSet
from eegview.anatomy.volume import transform
from eegview.core.arrays import Floats, Point, as_point
from eegview.core.errors import InputError, list_names
from eegview.io.electrodes.matching import standard_names_of
from eegview.io.electrodes.point_table import MM_IN_UNIT, NamedPoint, check_point_count
from eegview.io.electrodes.standard import SPHERE_RADIUS_MM, guess_layout, standard_layout
from eegview.io.text_table import plain_heading

FEWEST_ELECTRODES = 2
_FIDUCIAL_NAMES = {
    **dict.fromkeys(("nasion", "nas", "na", "fidnz", "fidnas"), "nasion"),
    **dict.fromkeys(("lpa", "fidt9", "fidlpa", "left", "leftear", "lhj"), "lpa"),
    **dict.fromkeys(("rpa", "fidt10", "fidrpa", "right", "rightear", "rhj"), "rpa"),
}
_SHAPE_NAMES = ("", "headshape", "hsp", "extra")
# The median distance of a set's points from their middle, from an infant to a large adult.
_SPREAD_MM = (30.0, 150.0)
_REPEATS_AGREE_MM = 15.0
_SAME_AS_LAYOUT_MM = 0.2


@dataclass(frozen=True)
class StoredPoints:
    points: list[NamedPoint]
    unit: str | None = None
    """As the file states it."""
    warnings: list[str] = field(default_factory=list)


def assemble_electrodes(path: Path, stored: StoredPoints) -> ElectrodeSet:
    placed, unplaced = _placed(stored.points)
    electrodes, fiducials, shape = _sorted_out(path, placed)
    check_point_count(path, len(electrodes))
    if len(electrodes) < FEWEST_ELECTRODES or len(electrodes) + len(fiducials) < 3:
        raise InputError(
            f"{path} holds too few electrode positions ({len(electrodes)}). Choose a file with "
            "a name and x, y and z for each electrode."
        )
    cloud = np.array([*electrodes.values(), *shape])
    if len(cloud) < 8:
        cloud = np.vstack([cloud, *(repeats[0] for repeats in fiducials.values())])
    factor, has_size, unit_warnings = _factor_to_mm(path, cloud, stored.unit)
    warnings = [*stored.warnings, *unit_warnings]
    if unplaced:
        warnings.append(f"{path.name} gives no position for {list_names(unplaced)}.")
    fiducials_mm = {
        name: _mean_mm(path, name, np.array(repeats) * factor)
        for name, repeats in fiducials.items()
    }
    found = ElectrodeSet(
        path.name,
        {label: as_point(np.array(point) * factor) for label, point in electrodes.items()},
        standard_names_of(list(electrodes)),
        fiducials_mm,
        tuple(as_point(np.array(point) * factor) for point in shape),
        warnings=tuple(warnings),
    )
    if layout := guess_layout(electrodes):
        net = standard_layout(layout)
        found = replace(found, layout_mm=net.positions_mm | net.fiducials_mm)
    return replace(found, is_measured=has_size and not _is_idealised(found))


def is_fiducial(label: str) -> bool:
    return plain_heading(label) in (*_FIDUCIAL_NAMES, "nz")


def _placed(points: Sequence[NamedPoint]) -> tuple[list[tuple[str, Point]], list[str]]:
    """Exporters write zeros for a missing position, but a frame may also start at an electrode."""
    others = np.array([p.point for p in points if p.point and any(p.point)]).reshape(-1, 3)
    zero_is_missing = sum(p.point == (0, 0, 0) for p in points) > 1
    if len(others) > 3 and not zero_is_missing:
        centre, radius = fit_sphere(others)
        zero_is_missing = bool(abs(np.linalg.norm(centre) - radius) > radius / 4)
    placed, unplaced = [], []
    for entry in points:
        if entry.point is None or (zero_is_missing and not any(entry.point)):
            unplaced.append(entry.label)
        else:
            placed.append((entry.label, entry.point))
    return placed, [label for label in unplaced if label]


def _sorted_out(
    path: Path, points: Sequence[tuple[str, Point]]
) -> tuple[dict[str, Point], dict[str, list[Point]], list[Point]]:
    roles = dict(_FIDUCIAL_NAMES)
    present = {roles.get(plain_heading(label)) for label, _ in points}
    if "nasion" not in present and {"lpa", "rpa"} <= present:
        roles["nz"] = "nasion"
    electrodes: dict[str, Point] = {}
    fiducials, shape = defaultdict(list), []
    for label, point in points:
        plain = plain_heading(label)
        if plain in roles:
            fiducials[roles[plain]].append(point)
        elif plain in _SHAPE_NAMES:
            shape.append(point)
        elif not plain.startswith(("hpi", "coil")) and electrodes.setdefault(label, point) != point:
            raise InputError(f"{path} gives {label} two positions. Remove or rename one of them.")
    return electrodes, fiducials, shape


def _factor_to_mm(path: Path, cloud: Floats, stated: str | None) -> tuple[float, bool, list[str]]:
    """The size of a head decides, since files often state the wrong unit."""
    spread = float(np.median(np.linalg.norm(cloud - np.median(cloud, axis=0), axis=1)))
    stated = stated if stated in MM_IN_UNIT else None
    for unit in (stated or "mm", "mm", "cm", "m"):
        if _SPREAD_MM[0] <= spread * MM_IN_UNIT[unit] <= _SPREAD_MM[1]:
            overruled = (
                f"{path.name} states its unit as {stated}, but only {unit} gives the size of a "
                f"head, so it was read in {unit}."
            )
            return MM_IN_UNIT[unit], True, [overruled] if stated not in (None, unit) else []
    if _SPREAD_MM[0] <= spread * SPHERE_RADIUS_MM <= _SPREAD_MM[1]:
        return SPHERE_RADIUS_MM, False, []
    raise InputError(
        f"{path}: the positions lie about {spread:.3g} from their middle, which is not the size of "
        "a head in mm, cm or m. Check the columns, and give the positions in mm."
    )


def _mean_mm(path: Path, name: str, repeats_mm: Floats) -> Point:
    if np.linalg.norm(np.ptp(repeats_mm, axis=0)) > _REPEATS_AGREE_MM:
        raise InputError(
            f"{path} gives the fiducial {name} more than once, at different places. Keep the "
            "right one."
        )
    return as_point(repeats_mm.mean(axis=0))


def _is_idealised(found: ElectrodeSet) -> bool:
    """On a sphere, or a copy of a standard layout."""
    points_mm = np.array(list(found.positions_mm.values()))
    if len(points_mm) < 8:
        return bool(np.ptp(np.linalg.norm(points_mm, axis=1)) < 0.1)
    centre_mm, radius_mm = fit_sphere(points_mm)
    off_sphere_mm = np.abs(np.linalg.norm(points_mm - centre_mm, axis=1) - radius_mm)
    if np.percentile(off_sphere_mm, 80) < 0.005 * radius_mm:
        return True
    ten_five = standard_layout("10-05").positions_mm
    nominal = found.layout_mm or {
        label: ten_five[name] for label, name in found.standard_names.items()
    }
    shared = [label for label in found.positions_mm if label in nominal]
    if len(shared) < 8:
        return False
    own_mm, nominal_mm = (np.array([of[k] for k in shared]) for of in (found.positions_mm, nominal))
    apart_mm = transform(match_points(own_mm, nominal_mm, scaled=True), own_mm) - nominal_mm
    return bool(np.median(np.linalg.norm(apart_mm, axis=1)) < _SAME_AS_LAYOUT_MM)
