"""Rigid registration of one head's images across modalities, by mutual information."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import ndimage
from scipy.spatial.transform import Rotation

from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Floats, Ints
from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Progress

_STEP = "Registering the images"
_FINE_MM, _COARSE_MM = 1.6, 4.0
_AIR_HU = -1000.0
_HEAD_BRIGHTNESS = 0.12
# A turn by one unit moves the cortex by about a millimetre, like a shift by one unit.
_LEVER_MM = 70.0
_LONGEST_STEP_MM = 8.0
_LEAST_OVERLAP = 0.15
_PROBE_MM = 8.0
_LEAST_INFORMATION = 0.08
_LEAST_DROP = 0.15


def register_rigidly(moving: Volume, fixed: Volume, progress: Progress = SILENT) -> Floats:
    """The 4 × 4 from the moving image's millimetres to the fixed one's. It never mirrors."""
    progress.report(0, _STEP)
    fine = [_normalized(_shrunk(volume, _FINE_MM)) for volume in (moving, fixed)]
    progress.report(0.1, _STEP)
    coarse = [_shrunk(volume, _COARSE_MM) for volume in fine]
    levels = (
        (_Match.between(coarse[0], coarse[1], blur_mm=4, count=3000, bins=12), 30, 25),
        (_Match.between(coarse[0], coarse[1], blur_mm=2, count=10000, bins=24), 5, 30),
        (_Match.between(fine[0], fine[1], blur_mm=1, count=25000, bins=40), 1, 30),
    )
    poses = _starts(coarse[0], coarse[1])
    for level, (match, keep, iterations) in enumerate(levels):
        poses = sorted(poses, key=match.merit, reverse=True)[:keep]
        for index, pose in enumerate(poses):
            progress.report(0.2 + 0.25 * (level + index / len(poses)), _STEP)
            # Twice, because the overlap is held constant during a climb.
            poses[index] = match.climb(match.climb(pose, iterations), iterations // 2)
    _check(levels[-1][0], poses[0])
    progress.report(1, _STEP)
    return poses[0]


def _failure(cause: str) -> InputError:
    return InputError(
        f"The images could not be registered: {cause}. "
        "Check that both show the same head, and enough of it."
    )


def _shrunk(volume: Volume, voxel_mm: float) -> Volume:
    """Means over blocks of about this size."""
    if min(volume.data.shape) < 3:
        raise _failure("one has fewer than three slices")
    factors = np.clip(
        np.round(voxel_mm / volume.voxel_size_mm), 1, np.array(volume.data.shape) // 3
    )
    data = volume.data
    for axis, factor in enumerate(factors.astype(int)):
        rows = np.moveaxis(data, axis, 0)
        stop = len(rows) // factor * factor
        total = rows[:stop:factor].astype(np.float32)
        for first in range(1, factor):
            total += rows[first:stop:factor]
        data = np.moveaxis(total / np.float32(factor), 0, axis)
    to_original = np.diag([*factors, 1.0])
    to_original[:3, 3] = (factors - 1) / 2
    return Volume(data, volume.affine @ to_original)


def _normalized(volume: Volume) -> Volume:
    """From 0 to 1, unmoved by metal and by the padding round a CT."""
    data = np.nan_to_num(volume.data, posinf=0, neginf=0)
    low = max(float(np.percentile(data[::2, ::2, ::2], 2)), _AIR_HU)
    above = data[data > low]
    if above.size < 100:
        raise _failure("one is blank")
    high = float(np.percentile(above[::3], 99))
    return Volume(np.clip((data - low) / (high - low), 0, 1), volume.affine)


def _head_points(volume: Volume) -> Floats:
    return transform(volume.affine, np.argwhere(volume.data > _HEAD_BRIGHTNESS))


def _starts(moving: Volume, fixed: Volume) -> list[Floats]:
    """The headers' own alignment, and tilts at places all over the head for partial scans."""
    centre, target = (_head_points(volume).mean(axis=0) for volume in (moving, fixed))
    turns = [np.zeros(3), *(20.0 * np.eye(3)), *(-20.0 * np.eye(3))]
    shifts = [(0, 0, z) for z in range(-75, 76, 15)]
    shifts += [(0, y, z) for y, z in product((-50, -20, 20, 50), (-25, 0, 25))]
    shifts += [(x, 0, 0) for x in (-40, -20, 20, 40)]
    poses: list[Floats] = [np.eye(4)]
    for turn, shift in product(turns, shifts):
        pose = np.eye(4)
        pose[:3, :3] = Rotation.from_rotvec(turn, degrees=True).as_matrix()
        pose[:3, 3] = target + shift - pose[:3, :3] @ centre
        poses.append(pose)
    return poses


def _check(match: "_Match", pose: Floats) -> None:
    """A true alignment is a sharp peak: a shift along any axis loses information."""
    inside = match.inside(pose)
    if inside.size < _LEAST_OVERLAP * len(match.points_mm):
        raise _failure("they hardly overlap")
    points_mm, classes = transform(pose, match.points_mm[inside]), match.classes[inside]
    peak = match.information(points_mm, classes)[0]
    shifts = _PROBE_MM * np.vstack([np.eye(3), -np.eye(3)])
    beside = max(match.information(points_mm + shift, classes)[0] for shift in shifts)
    if peak < _LEAST_INFORMATION or beside > (1 - _LEAST_DROP) * peak:
        raise _failure("no position makes them match clearly")


@dataclass(frozen=True, eq=False)
class _Match:
    """Points of the moving image, each with a class of brightness, against the fixed image."""

    points_mm: Floats
    classes: Ints
    fixed: Floats
    to_voxels: Floats
    bins: int
    precision_mm: float

    @classmethod
    def between(
        cls, moving: Volume, fixed: Volume, blur_mm: float, count: int, bins: int
    ) -> "_Match":
        source, target = (
            ndimage.gaussian_filter(volume.data, blur_mm / volume.voxel_size_mm, mode="nearest")
            for volume in (moving, fixed)
        )
        reach = 2 * np.round(8 / moving.voxel_size_mm).astype(int) + 1
        near_head = np.flatnonzero(ndimage.maximum_filter(source > _HEAD_BRIGHTNESS, reach))
        if not near_head.size:
            raise _failure("one is blank")
        random = np.random.default_rng(0)
        voxels = np.transpose(
            np.unravel_index(np.sort(random.choice(near_head, count)), source.shape)
        )
        # Off the grid, since interpolation would otherwise favour poses that align the grids.
        voxels = np.clip(
            voxels + random.uniform(-0.5, 0.5, voxels.shape), 0, np.array(source.shape) - 1
        )
        values = ndimage.map_coordinates(source, voxels.T, order=1)
        # Ranks spread the narrow band of soft tissue in a CT over several classes.
        ranks = np.searchsorted(np.sort(values), values) / count
        classes = np.minimum((values + ranks) / 2 * bins, bins - 1).astype(int)
        points_mm = transform(moving.affine, voxels)
        return cls(
            points_mm,
            classes,
            np.ascontiguousarray(target),
            np.linalg.inv(fixed.affine),
            bins,
            blur_mm**2 / 200,
        )

    def inside(self, pose: Floats) -> Ints:
        voxels = transform(self.to_voxels @ pose, self.points_mm)
        return np.flatnonzero(((voxels >= 0) & (voxels <= np.array(self.fixed.shape) - 1)).all(1))

    def merit(self, pose: Floats) -> float:
        """Information, discounted for a small overlap, which matches easily by chance."""
        inside = self.inside(pose)
        overlap = inside.size / len(self.points_mm)
        if overlap < _LEAST_OVERLAP:
            return 0.0
        points_mm = transform(pose, self.points_mm[inside])
        return self.information(points_mm, self.classes[inside])[0] * overlap**0.5

    def climb(self, pose: Floats, iterations: int) -> Floats:
        inside = self.inside(pose)
        if inside.size < _LEAST_OVERLAP * len(self.points_mm):
            return pose
        points_mm, classes = transform(pose, self.points_mm[inside]), self.classes[inside]
        centre = points_mm.mean(axis=0)

        def motion(step: Floats) -> Floats:
            moved = np.eye(4)
            moved[:3, :3] = Rotation.from_rotvec(step[:3] / _LEVER_MM).as_matrix()
            moved[:3, 3] = centre + step[3:] - moved[:3, :3] @ centre
            return moved

        def loss(step: Floats) -> tuple[float, Floats]:
            moved_mm = transform(motion(step), points_mm)
            value, forces = self.information(moved_mm, classes)
            moments = (moved_mm - centre - step[3:]).T @ forces
            torque = (moments - moments.T)[[1, 2, 0], [2, 0, 1]]
            # From a turn after the step to a change of its rotation vector, to first order.
            torque -= np.cross(step[:3] / _LEVER_MM, torque) / 2
            return -value, -np.concatenate([torque / _LEVER_MM, forces.sum(axis=0)])

        return motion(_descend(loss, iterations, self.precision_mm)) @ pose

    def information(self, points_mm: Floats, classes: Ints) -> tuple[float, Floats]:
        """Mutual information in nats, and its gradient by the position of each point."""
        values, slopes = _interpolate(self.fixed, transform(self.to_voxels, points_mm))
        places = np.clip(values, 0, 1 - 1e-6) * (self.bins - 1)
        lower = places.astype(int)
        cells, upper_share = classes * self.bins + lower, places - lower
        size = self.bins**2
        joint = np.bincount(cells, 1 - upper_share, size) + np.bincount(
            cells + 1, upper_share, size
        )
        shares = (joint.reshape(self.bins, -1) + 0.01) / (len(cells) + 0.01 * size)
        log_ratio = np.log(shares / np.outer(shares.sum(axis=1), shares.sum(axis=0)))
        pull = np.diff(log_ratio.ravel())[cells] * (self.bins - 1) / len(cells)
        return float((shares * log_ratio).sum()), (slopes * pull).T @ self.to_voxels[:3, :3]


def _descend(
    loss: Callable[[Floats], tuple[float, Floats]], iterations: int, precision_mm: float
) -> Floats:
    """BFGS in short steps. SciPy's L-BFGS-B waits on BLAS threads when the machine is busy."""
    place = np.zeros(6)
    value, slope = loss(place)
    inverse = np.eye(6) * 20 * precision_mm / max(float(np.linalg.norm(slope)), 1e-12)
    for iteration in range(iterations):
        step = -inverse @ slope
        step *= _LONGEST_STEP_MM / max(float(np.linalg.norm(step)), _LONGEST_STEP_MM)
        while np.linalg.norm(step) > precision_mm:
            new_value, new_slope = loss(place + step)
            if new_value < value:
                break
            step /= 3
        else:
            break
        change = new_slope - slope
        place, value, slope = place + step, new_value, new_slope
        if (curvature := step @ change) <= 0:
            inverse *= 2
            continue
        if iteration == 0:
            inverse = np.eye(6) * curvature / (change @ change)
        projector = np.eye(6) - np.outer(step, change) / curvature
        inverse = projector @ inverse @ projector.T + np.outer(step, step) / curvature
    return place


def _interpolate(data: Floats, voxels: Floats) -> tuple[Floats, Floats]:
    """Trilinear values, continued outwards from the edge, and their three derivatives."""
    last = np.array(data.shape)[:, None] - 1
    unclipped = np.ascontiguousarray(voxels.T)
    clipped = np.clip(unclipped, 0, last - 1e-6)
    corner = clipped.astype(int)
    x, y, z = (clipped - corner).astype(np.float32)
    strides = np.array(data.strides) // data.itemsize
    offsets = np.array(list(np.ndindex(2, 2, 2))) @ strides
    cube = data.take(offsets[:, None] + strides @ corner).reshape(2, 2, 2, -1)
    along_x = cube[1] - cube[0]
    square = cube[0] + x * along_x
    along_y = square[1] - square[0]
    line = square[0] + y * along_y
    along_x = along_x[0] + y * (along_x[1] - along_x[0])
    slopes = np.array(
        [*(pair[0] + z * (pair[1] - pair[0]) for pair in (along_x, along_y)), line[1] - line[0]]
    )
    return line[0] + z * slopes[2], slopes * (clipped == unclipped)
