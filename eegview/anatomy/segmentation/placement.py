"""The affine that lays the template's brain on a head's."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import linalg, ndimage
from scipy.spatial.transform import Rotation

from eegview.anatomy.segmentation import grids
from eegview.anatomy.segmentation.priors import Priors
from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Floats, Mask
from eegview.core.progress import Progress

_CENTRE_MNI = np.array([0.0, -20.0, 10.0])
_CENTRE_BELOW_VERTEX_MM = 85.0
_HEAD_SECTION_MM2 = 27_000.0
_DARK_RIM_MM = 3.0
_RIM_LEVEL = 0.25
_SURE_LIKENESS = 0.55
_BRIGHTEST = 1.45
_SIZES = (0.92, 1.03, 1.17)
_PITCHES_DEG = (-40, -20, 0, 20, 40)
_TURNS_DEG = (-18, 0, 18)
_SHIFTS_MM = np.array(list(product((-6, 0, 6), (-14, -7, 0, 7, 14), (-7, 0, 7, 14))))
_HALF_TURNS = [
    linalg.block_diag(Rotation.from_euler("xz", [pitch, 180], degrees=True).as_matrix(), 1)
    for pitch in (-25, 0, 25)
]
_STEP = "Finding the brain"


@dataclass(frozen=True, eq=False)
class Placement:
    to_mni: Floats
    likeness: float
    """The correlation with the template well inside the brain, where no outline can raise it."""


@dataclass(frozen=True, eq=False)
class _Samples:
    """Points of the template, from its centre, in random order."""

    points_mm: Floats
    values: Floats
    is_deep: Mask

    def first(self, count: int) -> "_Samples":
        return _Samples(self.points_mm[:count], self.values[:count], self.is_deep[:count])


class _Target:
    """The image and its gradient, NaN outside the field of view."""

    def __init__(self, image: Volume, sigma: float) -> None:
        smooth = grids.blur(image.data, sigma)
        self.to_voxels = np.linalg.inv(image.affine)
        self.layers = [smooth, *np.gradient(smooth)]

    def at(self, points_mm: Floats, layers: int = 1, order: int = 1) -> list[Floats]:
        voxels = np.moveaxis(transform(self.to_voxels, points_mm), -1, 0)
        return [
            ndimage.map_coordinates(layer, voxels, order=order, cval=np.nan)
            for layer in self.layers[:layers]
        ]


def place_brain(
    image: Volume, head: Mask, priors: Priors, progress: Progress, inverted: bool = False
) -> Placement:
    """`image` has 2 mm voxels. `inverted` looks for bright fluid and dark white matter."""
    outline = Volume(head, image.affine)
    clipped = Volume(np.minimum(_evened(image.data, head), _BRIGHTEST), image.affine)
    placement = _search(clipped, outline, priors, progress.part(0, 0.8), inverted)
    if inverted or placement.likeness > _SURE_LIKENESS:
        return placement
    # Darkening the fat widens the rim of a thin skull, but costs contrast in other heads.
    filled = _evened(_cavities_filled(image.data, head), head)
    lean = Volume(np.interp(filled, [0, _BRIGHTEST, 1.8], [0, _BRIGHTEST, 0.4]), image.affine)
    again = _search(lean, outline, priors, progress.part(0.8, 1), inverted)
    return max(placement, again, key=lambda found: found.likeness)


def _cavities_filled(image: Floats, head: Mask) -> Floats:
    """The edge of a wide cavity can be mistaken for the edge of the brain."""
    level = np.median(image[ndimage.binary_erosion(head, iterations=8)])
    dark = head & (image < 0.7 * level)
    wide = ndimage.binary_dilation(ndimage.binary_erosion(dark, iterations=4), iterations=7)
    return np.where(wide & head, level, image)


def _search(
    evened: Volume, head: Volume, priors: Priors, progress: Progress, inverted: bool
) -> Placement:
    """A single start can settle with the template's brain on the scalp, so many are tried."""
    template = grids.shrunk(priors.t1, 2)
    distance_mm = grids.signed_distance(ndimage.binary_fill_holes(template.data > 0.15), 2)
    rough, fine = (_samples(template, distance_mm, sigma, inverted) for sigma in (1.3, 0.5))
    target = _Target(evened, 1.2)
    vertex_mm, size = _measure(head)
    fits = []
    starts = list(product(_SIZES, _PITCHES_DEG))
    for index, (factor, pitch) in enumerate(starts):
        progress.report(0.8 * index / len(starts), _STEP)
        start = _best_start(target, rough.first(600), vertex_mm, factor * size, pitch)
        fits.append(_refine(target, rough.first(2500), start, 20))
    fits.sort(key=lambda fit: -_likeness(target, rough, fit))
    target = _Target(evened, 0.5)
    progress.report(0.8, _STEP)
    # A brain also fits roughly back to front, which would swap its sides unnoticed.
    backwards = [_refine(target, rough.first(2500), fits[0] @ turn, 30) for turn in _HALF_TURNS]
    fits = [_refine(target, fine.first(5000), fit, 20) for fit in fits[:3] + backwards]
    progress.report(0.9, _STEP)
    best = _refine(target, fine, max(fits, key=lambda fit: _likeness(target, fine, fit)), 12)
    to_mni = np.linalg.inv(best)
    to_mni[:3, 3] += _CENTRE_MNI
    return Placement(to_mni, _likeness(target, fine, best))


def _evened(image: Floats, head: Mask) -> Floats:
    """Relative to the tissue nearby."""
    coarse, inside = grids.shrink(image, 3), head[::3, ::3, ::3]
    level = grids.local_mean(coarse, inside, 3.5)
    level = grids.local_mean(np.minimum(coarse, 1.6 * level), inside & (coarse > 0.6 * level), 3.5)
    return image / grids.enlarge(np.maximum(level, 1e-6), 3, head.shape)


def _samples(template: Volume, distance_mm: Floats, sigma: float, inverted: bool) -> _Samples:
    voxels = np.argwhere(distance_mm <= (-2 if inverted else _DARK_RIM_MM))
    voxels = np.random.default_rng(0).permutation(voxels)[:20_000]
    values = grids.blur(np.maximum(template.data, _RIM_LEVEL), sigma)[tuple(voxels.T)]
    return _Samples(
        transform(template.affine, voxels) - _CENTRE_MNI,
        1 - values if inverted else values,
        distance_mm[tuple(voxels.T)] < -5,
    )


def _measure(head: Volume) -> tuple[Floats, float]:
    """The point above the cranium's middle, and its size relative to the template's."""
    points_mm = transform(head.affine, np.argwhere(head.data))
    top_mm = np.percentile(points_mm[:, 2], 99.95)
    depth_mm = top_mm - points_mm[:, 2]
    section_mm2 = np.histogram(depth_mm, np.arange(0, 91, 10))[0].max() * 8 / 10
    size = float(np.sqrt(section_mm2 / _HEAD_SECTION_MM2))
    middle_mm = points_mm[depth_mm < 80 * size].mean(axis=0)
    return np.array([*middle_mm[:2], top_mm]), size


def _best_start(
    target: _Target, samples: _Samples, vertex_mm: Floats, size: float, pitch: float
) -> Floats:
    centres_mm = vertex_mm + size * (_SHIFTS_MM - [0, 0, _CENTRE_BELOW_VERTEX_MM])
    best, highest = np.eye(4), -np.inf
    for roll, yaw in product(_TURNS_DEG, repeat=2):
        linear = size * Rotation.from_euler("xyz", [pitch, roll, yaw], degrees=True).as_matrix()
        values = target.at(centres_mm[:, None] + samples.points_mm @ linear.T, order=0)[0]
        scores = _correlation(values, samples.values)
        if scores.max() > highest:
            highest, best[:3, :3], best[:3, 3] = scores.max(), linear, centres_mm[scores.argmax()]
    return best


def _correlation(values: Floats, expected: Floats) -> Floats:
    """Along the last axis. Points outside the image count as agreeing with nothing."""
    seen = np.isfinite(values)
    values = np.nan_to_num(values)
    mean = values.sum(axis=-1, keepdims=True) / np.maximum(seen.sum(axis=-1, keepdims=True), 1)
    values, expected = (values - mean) * seen, expected - expected.mean()
    norms = np.linalg.norm(values, axis=-1) * np.linalg.norm(expected)
    return values @ expected / np.maximum(norms, 1e-9)


def _likeness(target: _Target, samples: _Samples, fit: Floats) -> float:
    """The median over blocks of the brain, so that a lesion spoils only its own."""
    points_mm, expected = samples.points_mm[samples.is_deep], samples.values[samples.is_deep]
    values = target.at(transform(fit, points_mm))[0]
    x, y, z = points_mm.T
    blocks = 6 * np.digitize(x, [-22, 22]) + 2 * np.digitize(y, [-22, 22]) + (z > 0)
    scores = [_correlation(values[blocks == n], expected[blocks == n]) for n in np.unique(blocks)]
    return float(np.median(scores))


def _refine(target: _Target, samples: _Samples, fit: Floats, steps: int) -> Floats:
    """Gauss-Newton on the affine, with a gain and a sloping offset of intensity."""
    basis = np.column_stack([samples.points_mm / 60, np.ones(len(samples.values))])
    for _ in range(steps):
        values, *slopes = target.at(transform(fit, samples.points_mm), layers=4)
        seen = np.isfinite(values)
        if seen.mean() < 0.3:
            break
        expected, places = samples.values[seen], basis[seen]
        gain = expected.std() / max(float(values[seen].std()), 1e-3)
        misfit = expected - gain * values[seen]
        misfit -= misfit.mean()
        # Cauchy weights keep a lesion from pulling.
        weights = 1 / (1 + (misfit / (1.5 * expected.std())) ** 2)
        gradient = gain * np.transpose(slopes)[seen] @ target.to_voxels[:3, :3] @ fit[:3, :3]
        motion = (gradient[:, :, None] * places[:, None, :]).reshape(-1, 12)
        jacobian = np.column_stack([motion, places])
        normal = (jacobian.T * weights) @ jacobian
        normal += np.diag(0.01 * np.diag(normal) + 1e-6)
        change = np.linalg.solve(normal, jacobian.T @ (weights * misfit))[:12].reshape(3, 4)
        largest_mm = np.abs(change).max()
        # Anatomy that the template lacks inflates the normal matrix, so full steps fall short.
        # Steps this small keep the determinant positive: the fit cannot become a mirror.
        change *= min(1.8, 4 / max(largest_mm, 1e-9))
        fit = fit @ (np.eye(4) + np.vstack([change / [60, 60, 60, 1], np.zeros(4)]))
        if largest_mm < 0.03:
            break
    return fit
