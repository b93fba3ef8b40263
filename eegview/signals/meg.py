"""What a MEG file says of its sensors. Positions are in its digitiser's frame."""

from collections.abc import Mapping
from dataclasses import dataclass

from eegview.core.arrays import Floats, Ints, Point


@dataclass(frozen=True, eq=False)
class Coils:
    """A sensor reads the weighted sum of the field along the normals at its points."""

    points_mm: Floats
    normals: Floats
    weights: Floats
    """From fT to the sensor's unit."""
    sensors: Ints
    """The one that each point belongs to, counted from zero and in order."""


@dataclass(frozen=True, eq=False)
class MegSetup:
    channels: tuple[int, ...]
    """The recording's channel for each sensor."""
    coils: Coils
    fiducials_mm: Mapping[str, Point]
    head_points_mm: tuple[Point, ...]
