"""An orthogonal, even grid for parallel slices, however they are spaced or sheared."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from eegview.core.arrays import Floats
from eegview.core.errors import count_of
from eegview.core.progress import Progress

# Positions are stored as rounded text, so smaller deviations mean nothing.
_ROUNDING_MM = 0.2
_ROUNDING_OF_STEP = 0.1


@dataclass(frozen=True, eq=False)
class Grid:
    shape: tuple[int, int, int]
    affine: Floats
    corners: Floats
    """Where the first pixel of each slice lies, in voxels of the grid."""
    warnings: tuple[str, ...]


def plan_grid(corners_mm: Floats, axes: Floats, pixel_mm: Floats, size: tuple[int, int]) -> Grid:
    """For slices of `size` columns and rows, sorted along the cross product of `axes`."""
    directions = np.array([*axes, np.cross(*axes) / np.linalg.norm(np.cross(*axes))]).T
    local_mm = np.linalg.solve(directions, (corners_mm - corners_mm[0]).T).T
    depths_mm, shifts_mm = local_mm[:, 2], local_mm[:, :2]
    layers, warnings = _layers(depths_mm)
    if np.abs(shifts_mm).max() > _ROUNDING_MM:
        warnings.append(_shear_warning(shifts_mm, depths_mm))
        shifts = (shifts_mm / pixel_mm).round(3)
    else:
        shifts = np.zeros_like(shifts_mm)
    low, high = np.floor(shifts.min(axis=0)), np.ceil(shifts.max(axis=0))
    affine = np.eye(4)
    affine[:3, :3] = directions * [*pixel_mm, depths_mm[-1] / layers[-1]]
    affine[:3, 3] = corners_mm[0] + affine[:3, :2] @ low
    columns, rows = (int(count) for count in size + high - low)
    corners = np.column_stack([shifts - low, layers])
    return Grid((columns, rows, round(layers[-1]) + 1), affine, corners, tuple(warnings))


def onto_grid(slices: Floats, grid: Grid, blank: float, progress: Progress) -> Floats:
    """From slices by rows by columns to the grid's voxels, interpolating linearly."""
    if slices.shape == grid.shape[::-1] and not grid.warnings:
        return slices.T
    layers = grid.corners[:, 2]
    voxels = np.empty(grid.shape[::-1], np.float32)
    shifted: dict[int, Floats] = {}
    for layer, place in enumerate(np.interp(range(len(voxels)), layers, range(len(layers)))):
        progress.report(layer / len(voxels), "Resampling the slices")
        below = min(int(place), len(layers) - 2)
        shifted = {
            index: shifted[index] if index in shifted else _shifted(slices, index, grid, blank)
            for index in (below, below + 1)
        }
        share = place - below
        voxels[layer] = (1 - share) * shifted[below] + share * shifted[below + 1]
    return voxels.T


def _shifted(slices: Floats, index: int, grid: Grid, blank: float) -> Floats:
    shape, offset = grid.shape[1::-1], -grid.corners[index, 1::-1]
    if shape == slices.shape[1:]:
        return slices[index]
    return ndimage.affine_transform(
        slices[index], np.eye(2), offset, shape, order=1, mode="grid-constant", cval=blank
    )


def _layers(depths_mm: Floats) -> tuple[Floats, list[str]]:
    """The place of each slice among the grid's layers."""
    gaps_mm = np.diff(depths_mm)
    usual_mm = float(np.quantile(gaps_mm, 0.25, method="lower"))
    if _fits(depths_mm, places := np.arange(len(depths_mm), dtype=float)):
        return places, []
    steps = np.maximum(np.round(gaps_mm / usual_mm), 1)
    places = np.concatenate([[0], np.cumsum(steps)])
    # Several equal wide gaps in a row are a second slice thickness, not a loss.
    is_thicker = (steps[2:] > 1) & (steps[2:] == steps[1:-1]) & (steps[2:] == steps[:-2])
    if _fits(depths_mm, places) and not is_thicker.any():
        return places, [_missing_warning(int((steps - 1).sum()), gaps_mm.max())]
    warnings = [
        f"The slice spacing is uneven, from {gaps_mm.min():.3g} to {gaps_mm.max():.3g} mm. "
        "The image was resampled to even spacing."
    ]
    beside = np.pad(gaps_mm, 1, mode="reflect")
    lost = np.round(gaps_mm / np.maximum(beside[:-2], beside[2:]) - 0.3) - 1
    if (lost > 0).any():
        warnings.append(_missing_warning(int(lost[lost > 0].sum()), gaps_mm[lost > 0].max()))
    return depths_mm / depths_mm[-1] * np.ceil(depths_mm[-1] / usual_mm - 1e-3), warnings


def _fits(depths_mm: Floats, places: Floats) -> bool:
    step_mm = depths_mm[-1] / places[-1]
    error_mm = np.abs(depths_mm - places * step_mm).max()
    return bool(error_mm <= min(_ROUNDING_MM, _ROUNDING_OF_STEP * step_mm))


def _missing_warning(count: int, widest_mm: float) -> str:
    return (
        f"The series is missing {count_of(count, 'slice')}. Gaps of up to {widest_mm:.3g} mm "
        "were filled by interpolation. Copy or export the series again if you can."
    )


def _shear_warning(shifts_mm: Floats, depths_mm: Floats) -> str:
    if np.abs(shifts_mm - np.outer(depths_mm / depths_mm[-1], shifts_mm[-1])).max() > 1:
        cause = "The slices are shifted against each other, by more than a gantry tilt explains"
    else:
        degrees = np.degrees(np.arctan2(np.linalg.norm(shifts_mm[-1]), depths_mm[-1]))
        cause = f"The slices have a gantry tilt of {degrees:.1f}°"
    return f"{cause}. The image was resampled to an orthogonal grid."
