"""Electrode positions as a file or a standard layout gives them, and their fit to a head."""

from dataclasses import dataclass, field

from eegview.core.arrays import Floats, Point

FIDUCIALS = ("nasion", "lpa", "rpa")


@dataclass(frozen=True)
class ElectrodeSet:
    """All points are in the file's own frame."""

    name: str
    positions_mm: dict[str, Point]
    """By the labels as stored."""
    standard_names: dict[str, str] = field(default_factory=dict)
    """The 10-05 name of each label that is one; C3 in a series C1…C32 is not."""
    fiducials_mm: dict[str, Point] = field(default_factory=dict)
    """Those of `FIDUCIALS` that the file has."""
    head_points_mm: tuple[Point, ...] = ()
    is_measured: bool = True
    """False for a standard layout or positions on a sphere, which have no size of their own."""
    warnings: tuple[str, ...] = ()
    layout_mm: dict[str, Point] = field(default_factory=dict)
    """The standard net that numbered labels suggest, with its fiducials, in a frame of its own."""


@dataclass(frozen=True, eq=False)
class ElectrodeFit:
    """All points are in the head's scanner RAS."""

    positions_mm: dict[str, Floats]
    """On the scalp."""
    aligned_mm: dict[str, Floats]
    """Before the projection onto the scalp."""
    residuals_mm: dict[str, float]
    """How far the projection moved each electrode."""
    head_points_mm: Floats
    transform: Floats
    """From the file's frame, 4×4; never a reflection."""
    scale: float
    method: str
    warnings: tuple[str, ...]
    """Those of the fit; the set has its own."""
