"""The solid white matter of each hemisphere.

The atlas may be millimetres off, so it only marks places that are beyond doubt. The patient's own
white matter then decides what belongs with them.
"""

import numpy as np
from scipy import ndimage
from skimage.segmentation import watershed

from eegview.anatomy.cortex.masks import box_round, cropped, filled, largest_component
from eegview.anatomy.cortex.zones import Zone, zones_at
from eegview.anatomy.tissues import Segmentation, Tissue
from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Array, Floats, Ints, Mask
from eegview.core.errors import InputError

_STRIDE = 2
_DOUBT_MM = 5.0
_CORTEX_DOUBT_MM = 3.0
_WIDEST_VENTRICLE_MM = 20.0
_SMOOTHING_MM = 0.5
_LEFT, _RIGHT, _HINDBRAIN = 1, 2, 3


def solid_hemispheres(segmentation: Segmentation, atlas_codes: Volume) -> list[Volume]:
    """Left and right: whiteness, with ventricles and nuclei filled and nothing else above half."""
    white = segmentation.whiteness.data > 0.5
    if not white.any():
        raise _no_white_matter("the brain")
    box = box_round(white, 3)
    whiteness = cropped(segmentation.whiteness, box)
    voxel_mm = whiteness.voxel_size_mm
    coarse = np.moveaxis(np.indices(whiteness.data[::_STRIDE, ::_STRIDE, ::_STRIDE].shape), 0, -1)
    mni_mm = segmentation.mni.to_mni(transform(whiteness.affine, _STRIDE * coarse + 0.5))
    zones = zones_at(atlas_codes, mni_mm)

    core = _core(zones, white[box], segmentation.tissues.data[box] == Tissue.CSF, voxel_mm)
    field = np.maximum(whiteness.data, core, dtype=np.float32)
    field = ndimage.gaussian_filter(field, _SMOOTHING_MM / voxel_mm)
    solid = filled(field > 0.5)
    parts = _divided(solid, _enlarged(_sure_parts(zones, mni_mm[..., 0], voxel_mm), solid.shape))
    return [
        _hemisphere(Volume(field, whiteness.affine), parts == part, name)
        for part, name in ((_LEFT, "the left hemisphere"), (_RIGHT, "the right hemisphere"))
    ]


def _core(zones: Ints, white: Mask, fluid: Mask, voxel_mm: Floats) -> Floats:
    """The nuclei and the lateral ventricles, however wide those are. From 0 to 1."""
    cortex_mm = _distance_mm(np.isin(zones, (Zone.CORTEX, Zone.HIPPOCAMPUS)), voxel_mm)
    deep = np.isin(zones, (Zone.NUCLEI, Zone.VENTRICLE)) & (cortex_mm > _CORTEX_DOUBT_MM)
    # The wall of a ventricle, half fluid and half white, is classed as grey.
    lined = ndimage.maximum_filter(_ventricles(zones, deep, fluid, voxel_mm), 3)
    core = _enlarged(deep, fluid.shape) | lined
    # Where the atlas misses a nucleus, a cleft is left between the two.
    solid = core | white
    clefts = ndimage.minimum_filter(ndimage.maximum_filter(solid, 5), 5) & ~solid & ~fluid
    core |= clefts & _enlarged(
        ndimage.maximum_filter(deep & (zones == Zone.NUCLEI), 5), fluid.shape
    )
    return np.minimum(1.3 * ndimage.gaussian_filter(core.astype(np.float32), 1.2 / voxel_mm), 1)


def _ventricles(zones: Ints, deep: Mask, fluid: Mask, voxel_mm: Floats) -> Mask:
    """The fluid on the inner side of the narrowest passages to the cisterns and sulci."""
    usual = zones == Zone.VENTRICLE
    interior_mm = _distance_mm(usual | np.isin(zones, (Zone.WHITE, Zone.NUCLEI)), voxel_mm)
    remote = (zones == Zone.CORTEX) & (_distance_mm(usual, voxel_mm) > _WIDEST_VENTRICLE_MM)
    cisterns = np.isin(zones, (Zone.OUTSIDE, Zone.HINDBRAIN)) & (interior_mm > _CORTEX_DOUBT_MM)
    seeds = _enlarged(
        np.select([usual & deep, cisterns | remote], [1, 2]).astype(np.uint8), fluid.shape
    )
    width = ndimage.gaussian_filter(fluid.astype(np.float32), 1.5 / voxel_mm)
    return _flooded(-width, seeds * fluid, fluid) == 1


def _sure_parts(zones: Ints, across_mni_mm: Floats, voxel_mm: Floats) -> Ints:
    hindbrain = zones == Zone.HINDBRAIN
    cerebrum = (zones != Zone.OUTSIDE) & ~hindbrain
    above = cerebrum & (_distance_mm(hindbrain, voxel_mm) > _DOUBT_MM)
    parts = np.zeros(zones.shape, np.uint8)
    parts[above & (across_mni_mm < -_DOUBT_MM)] = _LEFT
    parts[above & (across_mni_mm > _DOUBT_MM)] = _RIGHT
    parts[hindbrain & (_distance_mm(cerebrum, voxel_mm) > _DOUBT_MM)] = _HINDBRAIN
    return parts


def _divided(solid: Mask, sure_parts: Ints) -> Ints:
    """Each voxel joins the part that is nearest by a path through white matter."""
    seeds = np.zeros(solid.shape, np.uint8)
    for part in (_LEFT, _RIGHT, _HINDBRAIN):
        # A gyrus that bulges far into another part's place is an island there.
        seeds[largest_component(solid & (sure_parts == part))] = part
    return _flooded(np.zeros(solid.shape), seeds, solid)


def _flooded(relief: Floats, seeds: Ints, mask: Mask) -> Ints:
    """A watershed that spends no time inside the seeds."""
    frontier = mask & ndimage.maximum_filter(mask & (seeds == 0), 3)
    return np.maximum(seeds, watershed(relief, seeds, mask=frontier))


def _hemisphere(field: Volume, own: Mask, name: str) -> Volume:
    if not own.any():
        raise _no_white_matter(name)
    box = box_round(own, 2)
    part, inside = cropped(field, box), filled(own[box])
    # What is filled in or cut off gets the value that puts the surface half way between voxels.
    return Volume(np.where(inside == (part.data > 0.5), part.data, inside), part.affine)


def _distance_mm(coarse: Mask, voxel_mm: Floats) -> Floats:
    return ndimage.distance_transform_edt(~coarse, _STRIDE * voxel_mm)


def _enlarged(coarse: Array, shape: tuple[int, ...]) -> Array:
    for axis in (2, 1, 0):
        coarse = np.repeat(coarse, _STRIDE, axis)
    return coarse[: shape[0], : shape[1], : shape[2]]


def _no_white_matter(where: str) -> InputError:
    return InputError(
        f"No white matter was found in {where}. Use a T1-weighted image of the whole head, "
        "or import a FreeSurfer subject folder."
    )
