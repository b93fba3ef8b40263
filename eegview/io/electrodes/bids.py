"""The coordsystem.json that goes with a BIDS table of positions."""

import json
from pathlib import Path
from typing import Any

from eegview.core.errors import InputError
from eegview.io.electrodes.point_table import MM_IN_UNIT, NamedPoint
from eegview.io.text_table import read_text


def coordinate_system(table: Path) -> dict[str, Any]:
    """Empty where there is no such file. One for another space is never taken."""
    if not table.stem.endswith("electrodes"):
        return {}
    entities = set(table.stem.split("_")[:-1])
    spaces = {entity for entity in entities if entity.startswith("space-")}
    fitting = [
        path
        for path in sorted(table.parent.glob("*coordsystem.json"))
        if spaces <= set(path.stem.split("_")[:-1]) <= entities
    ]
    if not fitting:
        return {}
    path = max(fitting, key=lambda path: len(path.name))
    try:
        content = json.loads(read_text(path)[0], parse_int=float)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}. Correct or remove it.") from error
    if not isinstance(content, dict):
        raise InputError(f"{path} does not describe a coordinate system. Correct or remove it.")
    return content


def landmarks(path: Path, system: dict[str, Any]) -> tuple[list[NamedPoint], list[str]]:
    """In the electrodes' unit, and only if they share the electrodes' frame."""
    prefix = "AnatomicalLandmark" if "AnatomicalLandmarkCoordinates" in system else "Fiducials"
    found = system.get(f"{prefix}Coordinates")
    if not isinstance(found, dict):
        return [], []
    frame, own_frame = system.get("EEGCoordinateSystem"), system.get(f"{prefix}CoordinateSystem")
    if frame and own_frame and frame != own_frame:
        return [], [f"The landmarks of {path.name} are in another frame and were left out."]
    unit, own_unit = (
        MM_IN_UNIT.get(str(system.get(f"{p}CoordinateUnits"))) for p in ("EEG", prefix)
    )
    factor = own_unit / unit if unit and own_unit else 1.0
    points = []
    for name, values in found.items():
        match values:
            case [float(x), float(y), float(z)] if abs(x) + abs(y) + abs(z) < 1e9:
                points.append(NamedPoint(name, (x * factor, y * factor, z * factor)))
            case _:
                raise InputError(
                    f"The landmark {name} in the coordsystem.json of {path} is not three numbers. "
                    "Correct or remove it."
                )
    return points, []
