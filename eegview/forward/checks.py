"""What every forward model asks of its geometry and of its result."""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from eegview.anatomy.shells import Shells
from eegview.anatomy.sources import CLEARANCE_MM
from eegview.anatomy.surface import Surface
from eegview.core.arrays import Floats
from eegview.core.errors import InputError, count_of, list_names

FARTHEST_ELECTRODE_MM = 30.0
"""Generous, because the scalp shell leaves out the face and neck, where dense nets reach."""
FARTHEST_CAP_MM = 10.0
"""For the median electrode."""

_SLACK_MM = 0.5  # a source that was moved along a normal ends a little short of the clearance
_SHELL_NAMES = "inner skull", "outer skull", "scalp"
_REBUILD = "Build the head again, or use the template."


def check_geometry(shells: Shells, electrodes_mm: Floats) -> None:
    _check_shells(shells)
    if not len(electrodes_mm) or not np.isfinite(electrodes_mm).all():
        raise InputError("Some electrodes have no position. Load their positions, or drop them.")
    distances_mm = np.linalg.norm(shells.scalp.project(electrodes_mm)[0] - electrodes_mm, axis=1)
    whole_cap = np.median(distances_mm) > FARTHEST_CAP_MM
    limit_mm = FARTHEST_CAP_MM if whole_cap else FARTHEST_ELECTRODE_MM
    far = np.flatnonzero(distances_mm > limit_mm)
    if len(far):
        raise InputError(
            f"The scalp is more than {limit_mm:g} mm from {count_of(len(far), 'electrode')} "
            f"(number {list_names(map(str, far + 1))}; up to {distances_mm.max():.0f} mm). "
            "Check the units of the positions, and fit the electrodes to this head."
        )


def check_finite(gain: Floats) -> Floats:
    if not np.isfinite(gain).all():
        raise InputError(
            "The head model gave potentials that are not finite. "
            "Check the conductivities and the shells."
        )
    return gain


def clear_of_skull(inner_skull: Surface, positions_mm: Floats) -> tuple[Floats, tuple[str, ...]]:
    """The positions to compute with, and a warning if any had to be moved."""
    near = inner_skull.is_shallower(positions_mm, CLEARANCE_MM - _SLACK_MM)
    if not near.any():
        return positions_mm, ()
    places_mm, normals = inner_skull.project(positions_mm[near])
    moved_mm = np.array(positions_mm, float)
    moved_mm[near] = places_mm - CLEARANCE_MM * normals
    return moved_mm, moved_warning(int(near.sum()), "the inner skull")


def moved_warning(count: int, boundary: str) -> tuple[str, ...]:
    text = (
        f"{count_of(count, 'source')} lay outside {boundary} or within {CLEARANCE_MM:g} mm of it, "
        f"and {'was' if count == 1 else 'were'} moved inwards for the lead field."
    )
    return (text,) if count else ()


@lru_cache(maxsize=4)
def _check_shells(shells: Shells) -> None:
    named = list(zip(_SHELL_NAMES, shells.inside_out, strict=True))
    for name, shell in named:
        if not shell.is_closed_manifold:
            raise InputError(f"The {name} is not a closed surface. {_REBUILD}")
        if not (np.isfinite(shell.vertices_mm).all() and shell.triangle_areas_mm2.min() > 0):
            raise InputError(f"The {name} has collapsed or undefined triangles. {_REBUILD}")
        if shell.volume_mm3 <= 0:
            raise InputError(f"The {name} is inside out. {_REBUILD}")
    for (inner_name, inner), (outer_name, outer) in pairwise(named):
        count = np.sum(outer.depth_mm(inner.vertices_mm) <= 0)
        count += np.sum(inner.depth_mm(outer.vertices_mm) >= 0)
        if count:
            raise InputError(
                f"The {inner_name} crosses the {outer_name} at {count_of(int(count), 'point')}. "
                f"{_REBUILD}"
            )
