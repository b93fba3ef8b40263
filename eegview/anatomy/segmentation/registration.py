"""The nonlinear way from a head to MNI space."""

import numpy as np
from scipy import ndimage
from threadpoolctl import threadpool_limits

from eegview.anatomy.mni import MniMapping
from eegview.anatomy.segmentation import checks, grids
from eegview.anatomy.segmentation.placement import place_brain
from eegview.anatomy.segmentation.preparation import on_millimetre_grid, rough_head
from eegview.anatomy.segmentation.priors import Priors
from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Floats, Mask
from eegview.core.progress import SILENT, Progress

_HEAD_BOX_MNI = grids.box_corners(np.array([-105, -138, -108]), np.array([105, 112, 115]))
_LEVELS = ((2, 36, 1.35), (1, 12, 1.3))
"""Voxels of 2 mm to a step, iterations, and the blur of the warp in steps."""
_RIM_LEVEL = 0.2
_FAR_MM = 20.0


def map_brain_to_mni(brain: Volume, priors: Priors, progress: Progress = SILENT) -> MniMapping:
    """For a T1 that shows only the brain."""
    with threadpool_limits(1, "blas"):
        return _map_brain(brain, priors, progress)


def _map_brain(brain: Volume, priors: Priors, progress: Progress) -> MniMapping:
    image, seen = on_millimetre_grid(brain)
    coarse = grids.shrunk(image, 2)
    placement = place_brain(coarse, rough_head(coarse), priors, progress.part(0, 0.5))
    checks.check_placement(placement)
    image, seen = around_head(image, placement.to_mni), around_head(seen, placement.to_mni)
    return warp_to_mni(
        grids.shrunk(image, 2),
        seen.data[::2, ::2, ::2],
        placement.to_mni,
        priors,
        progress.part(0.5, 1),
    )


def around_head(volume: Volume, to_mni: Floats) -> Volume:
    """Without the lower neck, and with room for whatever the field of view cuts off."""
    corners = transform(np.linalg.inv(to_mni @ volume.affine), _HEAD_BOX_MNI)
    middle = corners.mean(axis=0)
    # A head is round, so when tilted it needs less than the box round the tilted box.
    edges = (corners[[4, 2, 1]] - corners[0]) / 2
    reach = np.linalg.norm(edges, axis=0)
    return grids.cut(volume, (middle - reach).astype(int), (middle + reach).astype(int))


def warp_to_mni(
    image: Volume, seen: Mask, to_mni: Floats, priors: Priors, progress: Progress
) -> MniMapping:
    """Demons on an image of 2 mm voxels, driven by the brain and its dark rim alone.

    SimpleITK's demons take no mask, and the template has no scalp to match the head's.
    """
    template = grids.shrunk(priors.t1, 2)
    distance_mm = grids.signed_distance(ndimage.binary_fill_holes(template.data > 0.15), 2)
    # Beyond its grid a volume reads as zero, which here has to mean far away.
    nearness = Volume(_FAR_MM - np.minimum(distance_mm, _FAR_MM), template.affine)
    image = _without_fat(image, seen, _distance_mm(nearness, _mni_mm(image, to_mni)))
    shifts = np.zeros((3, 1, 1, 1), np.float32)
    for level, (step, iterations, sigma) in enumerate(_LEVELS):
        fixed = grids.shrunk(image, step) if step > 1 else image
        moving = grids.blur(np.maximum(template.data, _RIM_LEVEL), 0.8 * (step - 1))
        shifts = np.array([grids.enlarge(part, 2, fixed.data.shape) for part in shifts])
        demons = _Demons(
            fixed,
            ndimage.binary_erosion(seen[::step, ::step, ::step]),
            to_mni,
            Volume(moving, template.affine),
            nearness,
        )
        for iteration in range(iterations):
            progress.report((level + iteration / iterations) / len(_LEVELS), "Registering to MNI")
            if iteration % 14 == 0:
                demons.match_intensities(shifts)
            shifts = demons.improve(shifts, sigma)
    return MniMapping(to_mni, Volume(np.moveaxis(shifts, 0, -1).copy(), image.affine))


def _mni_mm(image: Volume, to_mni: Floats) -> Floats:
    return grids.voxel_centres_mm(Volume(image.data, to_mni @ image.affine))


def _distance_mm(nearness: Volume, mni_mm: Floats) -> Floats:
    return _FAR_MM - nearness.sample(mni_mm, order=0)


def _without_fat(image: Volume, seen: Mask, distance_mm: Floats) -> Volume:
    """Across a child's thin skull, fat would be taken for white matter."""
    deep = seen & (distance_mm < -8)
    deep &= image.data > 0.5 * np.median(image.data[deep])
    mass = grids.shrink(deep, 4)
    level = grids.local_mean(grids.shrink(image.data * deep, 4) / (mass + 1e-6), mass, 1.5)
    level = grids.enlarge(level, 4, deep.shape)
    fat = ndimage.binary_dilation((image.data > 1.45 * level) & (distance_mm > -8))
    return Volume(np.where(fat, np.minimum(image.data, 0.3 * level), image.data), image.affine)


class _Demons:
    def __init__(
        self,
        fixed: Volume,
        seen: Mask,
        to_mni: Floats,
        moving: Volume,
        nearness: Volume,
    ) -> None:
        self.fixed, self.moving, self.seen = fixed, moving, seen
        self.nearness = nearness
        self.step_mm = float(fixed.voxel_size_mm[0])
        self.gradient_to_mni = np.linalg.inv(to_mni @ fixed.affine)[:3, :3].astype(np.float32)
        mni_mm = _mni_mm(fixed, to_mni)
        self.near = _distance_mm(self.nearness, mni_mm) < 10
        self.mni_mm = mni_mm[self.near]

    def match_intensities(self, shifts: Floats) -> None:
        """Give the image the template's shading and histogram."""
        mni_mm = self.mni_mm + shifts[:, self.near].T
        expected, brain = np.zeros_like(self.fixed.data), np.zeros_like(self.near)
        expected[self.near] = self.moving.sample(mni_mm)
        brain[self.near] = _distance_mm(self.nearness, mni_mm) < -2
        brain &= self.seen
        image = self.fixed.data
        step = round(8 / self.step_mm)
        tissue = brain & (expected > 0.55) & (image > 0.45 * np.median(image[brain]))
        ratio = grids.shrink(image * tissue, step) / (grids.shrink(expected * tissue, step) + 1e-6)
        shading = grids.local_mean(ratio, grids.shrink(tissue, step), 2.2)
        image = image / grids.enlarge(shading, step, image.shape)
        # A cavity is left out, or it would shift the whole histogram.
        usual = brain & (image > 0.5 * expected)
        shares = [5, 25, 50, 75, 98]
        theirs, ours = np.percentile(expected[usual], shares), np.percentile(image[usual], shares)
        matched = np.interp(image, [0.4 * ours[0], *ours], [_RIM_LEVEL, *theirs]).astype(np.float32)
        self.values = matched[self.near]
        self.gradient = self._gradient(matched)
        self.usable = (self.seen & ~self._cavities(image, expected))[self.near]

    def _cavities(self, image: Floats, expected: Floats) -> Mask:
        """Fluid 12 mm wide where brain is expected. Left in, it would drag the outline inwards."""
        missing = (image < 0.42) & (expected > 0.55)
        width = round(6 / self.step_mm)
        core = ndimage.binary_erosion(missing, iterations=width)
        return ndimage.binary_dilation(core, iterations=3 * width, mask=image < 0.55)

    def _gradient(self, data: Floats) -> Floats:
        slopes = [np.gradient(data, axis=axis)[self.near] for axis in range(3)]
        return np.transpose(slopes) @ self.gradient_to_mni

    def improve(self, shifts: Floats, sigma: float) -> Floats:
        mni_mm = self.mni_mm + shifts[:, self.near].T
        warped = np.full_like(self.fixed.data, _RIM_LEVEL)
        warped[self.near] = np.maximum(self.moving.sample(mni_mm), _RIM_LEVEL)
        misfit = self.values - warped[self.near]
        gradient = (self.gradient + self._gradient(warped)) / 2
        weights = np.clip((4 - _distance_mm(self.nearness, mni_mm)) / 3, 0, 1) * self.usable
        scale = np.sum(gradient**2, axis=1) + (misfit / (2 * self.step_mm)) ** 2 + 1e-4
        shifts[:, self.near] += gradient.T * (weights * misfit / scale)
        return np.array([grids.blur(part, sigma) for part in shifts])
