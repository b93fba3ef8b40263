"""Closed-form fits between sets of points."""

from collections.abc import Iterable, Mapping

import numpy as np

from eegview.anatomy.volume import transform
from eegview.core.arrays import Floats, Point, unit_vectors

_OUTLIER_MM = 15.0


def affine_of(linear: Floats, source_mm: Floats, target_mm: Floats) -> Floats:
    """The affine with this linear part that takes one point to the other."""
    affine = np.eye(4)
    affine[:3, :3], affine[:3, 3] = linear, target_mm - linear @ source_mm
    return affine


def match_points(
    source: Floats, target: Floats, scaled: bool = False, weights: Floats | None = None
) -> Floats:
    """The rotation, shift and perhaps scale with the least squared error; never a reflection."""
    weights = np.ones(len(source)) if weights is None else weights
    source_mean, target_mean = (np.average(p, axis=0, weights=weights) for p in (source, target))
    source, target = source - source_mean, target - target_mean
    left, _, right = np.linalg.svd((target.T * weights) @ source)
    rotation = left @ np.diag([1, 1, np.sign(np.linalg.det(left @ right))]) @ right
    # The ratio of spreads, unlike the least-squares scale, does not shrink a set that fits badly.
    source_size, target_size = (weights @ np.sum(p**2, axis=1) for p in (source, target))
    scale = np.sqrt(target_size / source_size) if scaled and source_size > 1e-9 else 1.0
    return affine_of(scale * rotation, source_mean, target_mean)


def match_most_points(source_mm: Floats, target_mm: Floats) -> tuple[Floats, float]:
    """A scaled match that a few wrong pairs do not disturb, and its median error."""
    weights = np.ones(len(source_mm))
    for _ in range(10):
        affine = match_points(source_mm, target_mm, True, weights)
        errors_mm = np.linalg.norm(transform(affine, source_mm) - target_mm, axis=1)
        weights = 1 / (1 + (errors_mm / _OUTLIER_MM) ** 2)
    return affine, float(np.median(errors_mm))


def fit_sphere(points: Floats) -> tuple[Floats, float]:
    """The centre and radius, without the points that lie far from all others."""
    middle = np.median(points, axis=0)
    distances = np.linalg.norm(points - middle, axis=1)
    near = points[distances <= 2.5 * np.median(distances)] - middle
    design = np.column_stack([2 * near, np.ones(len(near))])
    centre = np.linalg.lstsq(design, np.sum(near**2, axis=1))[0][:3]
    return middle + centre, float(np.median(np.linalg.norm(near - centre, axis=1)))


def fiducial_frame(fiducials_mm: Floats) -> Floats:
    """From nasion, LPA and RPA: the affine to right, front and up from between the ears."""
    nasion, lpa, rpa = fiducials_mm
    origin = (lpa + rpa) / 2
    right = unit_vectors(rpa - lpa)
    up = unit_vectors(np.cross(right, nasion - origin))
    return affine_of(np.array([right, np.cross(up, right), up]), origin, np.zeros(3))


def thickness_mm(points_mm: Floats) -> Floats:
    """The standard deviation along each principal axis, the largest first."""
    variances = np.linalg.eigvalsh(np.cov(points_mm.T, bias=True))
    return np.sqrt(np.maximum(variances[::-1], 0))


def stack(points: Mapping[str, Point] | Mapping[str, Floats], keys: Iterable[str]) -> Floats:
    return np.array([points[key] for key in keys], float).reshape(-1, 3)
