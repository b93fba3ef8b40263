"""Settling roughly aligned points onto the scalp."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.spatial.transform import Rotation

from eegview.anatomy.coregistration_geometry import affine_of, fiducial_frame, stack
from eegview.anatomy.electrodes import FIDUCIALS
from eegview.anatomy.head import Head
from eegview.anatomy.volume import transform
from eegview.core.arrays import Floats, Ints

Scaling = Literal["none", "uniform", "each axis"]

_MOST_POINTS = 300
_MOST_STEPS = 40
_SURFACE_OUTLIER_MM = 6.0
_ANCHOR_OUTLIER_MM = 25.0
# How many anchors the whole scalp is worth. Its errors are shared between neighbours, so more
# points are not more evidence; and the shape of another head says little about rotation.
_SCALP_WORTH = {"none": 40.0, "uniform": 25.0, "each axis": 15.0}
_SCALE_AXES = {"none": np.zeros((0, 3)), "uniform": np.ones((1, 3)), "each axis": np.eye(3)}


@dataclass(frozen=True, eq=False)
class Anchors:
    """Points of the file with their places on the head. They keep the fit from sliding."""

    source_mm: Floats
    target_mm: Floats
    worth: float = 3.0
    """Of all together, in fiducials."""


def head_frame(head: Head) -> Floats:
    return fiducial_frame(stack(head.fiducials_mm, FIDUCIALS))


def above_the_ears(points_mm: Floats, head: Head) -> Ints:
    """Indices of the points where the scalp is true: it has no face or neck."""
    upper = transform(head_frame(head), points_mm)[:, 2] > 10
    return np.flatnonzero(upper if upper.sum() >= 4 else np.ones_like(upper))


def settle(
    start: Floats, points_mm: Floats, anchors: Anchors, head: Head, scaling: Scaling
) -> Floats:
    """Reweighted Gauss-Newton steps on the distances to the scalp and to the anchors' places."""
    points_mm = points_mm[above_the_ears(transform(start, points_mm), head)]
    points_mm = points_mm[:: -(-len(points_mm) // _MOST_POINTS)]
    axes = head_frame(head)[:3, :3]
    stretches = np.array([axes.T @ np.diag(row) @ axes for row in _SCALE_AXES[scaling]])
    stretches = stretches.reshape(-1, 3, 3)
    centre_mm = head.shells.scalp.vertices_mm.mean(axis=0)
    affine = start
    for _ in range(_MOST_STEPS):
        moved_mm = transform(affine, points_mm)
        places_mm, normals = head.shells.scalp.project(moved_mm)
        heights_mm = np.sum((moved_mm - places_mm) * normals, axis=1)
        slopes = np.einsum("px,pxk->pk", normals, _motions(moved_mm - centre_mm, stretches))
        # Electrodes stand off the skin by a common height, which must not pull the set down.
        standoff_mm = np.clip(np.median(heights_mm), 0, 8) if scaling == "none" else 0.0
        heights_mm -= standoff_mm
        weights = _weights(heights_mm, _SURFACE_OUTLIER_MM, _SCALP_WORTH[scaling])
        if 0 < standoff_mm < 8:
            slopes -= np.average(slopes, axis=0, weights=weights)

        held_mm = transform(affine, anchors.source_mm)
        misses_mm = held_mm - anchors.target_mm
        pulls = _motions(held_mm - centre_mm, stretches).reshape(misses_mm.size, -1)
        holds = _weights(np.linalg.norm(misses_mm, axis=1), _ANCHOR_OUTLIER_MM, anchors.worth)

        roots = np.sqrt(np.concatenate([weights, np.repeat(holds, 3)]))
        errors = np.concatenate([heights_mm, misses_mm.ravel()])
        step = np.linalg.lstsq(np.vstack([slopes, pulls]) * roots[:, None], -errors * roots)[0]
        stretch = np.eye(3) + np.tensordot(np.clip(step[6:], -0.2, 0.2), stretches, 1)
        linear = Rotation.from_rotvec(step[:3]).as_matrix() @ stretch
        affine = affine_of(linear, centre_mm, centre_mm + step[3:6]) @ affine
        if np.abs(transform(affine, points_mm) - moved_mm).max() < 0.03:
            break
    return affine


def _motions(offsets_mm: Floats, stretches: Floats) -> Floats:
    """How each point moves with each small turn, shift and stretch: points by 3 by parameters."""
    turns = np.cross(np.eye(3), offsets_mm[:, None]).transpose(0, 2, 1)
    shifts = np.broadcast_to(np.eye(3), turns.shape)
    return np.concatenate([turns, shifts, np.einsum("kxy,py->pxk", stretches, offsets_mm)], axis=2)


def _weights(errors_mm: Floats, outlier_mm: float, worth: float) -> Floats:
    return worth / len(errors_mm) / (1 + (errors_mm / outlier_mm) ** 2)
