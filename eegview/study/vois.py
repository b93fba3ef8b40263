"""Volumes of interest: making, changing, importing and exporting them."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from eegview.anatomy import masks
from eegview.anatomy.atlas import Atlas
from eegview.anatomy.head import Head, Hemisphere
from eegview.anatomy.surface import Surface
from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Floats, Mask
from eegview.core.errors import InputError
from eegview.io.images.nifti import write_nifti
from eegview.io.images.reading import read_image
from eegview.study.anatomy_items import TEMPLATE, PackedMask, Voi, VoiKind
from eegview.study.marking import unused_name
from eegview.study.scans import Space
from eegview.study.study import Study

VOI_KINDS: dict[VoiKind, str] = {
    "resection": "Resection",
    "lesion": "Lesion",
    "eloquent": "Eloquent cortex",
    "other": "Other",
}
_LEAST_IN_HEAD = 0.5


def vois_in(study: Study, frame: str) -> list[Voi]:
    return sorted((voi for voi in study.all(Voi) if voi.frame == frame), key=lambda v: v.created)


@lru_cache(maxsize=16)
def mask_of(voi: Voi) -> Volume:
    """Shared, so do not change it."""
    return voi.mask.unpacked()


@lru_cache(maxsize=16)
def surface_of(voi: Voi) -> Surface | None:
    return masks.mask_surface(mask_of(voi))


def voi_title(voi: Voi) -> str:
    return f"{voi.name}, {masks.volume_cm3(mask_of(voi)):.2f} cm³"


def add_voi(study: Study, frame: str, kind: VoiKind, mask: Volume, name: str = "") -> Voi:
    name = unused_name(name or VOI_KINDS[kind], {voi.name for voi in study.all(Voi)})
    voi = Voi(name, kind, frame, PackedMask.of(mask))
    study.edit("New VOI", put=[voi])
    return voi


def reshape_voi(study: Study, voi: Voi, mask: Volume, title: str) -> None:
    study.edit(title, put=[replace(voi, mask=PackedMask.of(mask))])


def rename_voi(study: Study, voi: Voi, name: str) -> None:
    name = name.strip()
    if not name or any(other.name == name and other.id != voi.id for other in study.all(Voi)):
        raise InputError(f"A VOI needs a name of its own; '{name}' is empty or taken.")
    study.edit("Rename VOI", put=[replace(voi, name=name)])


def region_mask(space: Space, head: Head, atlas: Atlas, name: str, side: Hemisphere) -> Volume:
    codes = [code for code, region in atlas.regions.items() if region.name == name]
    region = Volume(np.isin(atlas.labels.data, codes), atlas.labels.affine)
    points_mni_mm = masks.voxels_mm(region)
    points_mni_mm = points_mni_mm[(points_mni_mm[:, 0] < 0) == (side == "left")]
    if not len(points_mni_mm):
        raise InputError(f"The atlas has no {name} on the {side}.")

    def holds(points_mm: Floats) -> Mask:
        mni_mm = head.to_mni(points_mm)
        return region.sample(mni_mm, order=0) & ((mni_mm[:, 0] < 0) == (side == "left"))

    points_mm = head.from_mni(points_mni_mm[::5])
    low_mm, high_mm = points_mm.min(axis=0) - 4, points_mm.max(axis=0) + 4
    return masks.cropped(masks.mask_where(masks.empty_mask(space.t1), low_mm, high_mm, holds))


def map_mask(space: Space, values: Volume, threshold: float) -> Volume:
    """Just what the slices show of a map."""
    points_mm = transform(
        values.affine, np.argwhere((values.data >= threshold) & (values.data > 0))
    )
    if not len(points_mm):
        raise InputError("Nothing of the map is above the threshold. Lower it.")
    low_mm, high_mm = points_mm.min(axis=0) - 3, points_mm.max(axis=0) + 3
    grid, least = masks.empty_mask(space.t1), max(threshold, 1e-30)
    return masks.cropped(
        masks.mask_where(grid, low_mm, high_mm, lambda mm: values.sample(mm) >= least)
    )


def read_voi(path: Path, space: Space) -> tuple[Volume, list[str]]:
    """Any label counts as inside; of a smooth map, what is over half of its maximum."""
    image = read_image(path)
    data, warnings = image.volume.data, list(image.warnings)
    values = np.unique(data[data > 0])
    if not len(values):
        raise InputError(f"{path}: the VOI is empty. Draw it again, or choose another file.")
    is_labels = len(values) <= 32 and np.array_equal(values, values.round())
    if len(values) > 1:
        taken = "every label" if is_labels else "what is over half of its maximum"
        warnings.append(f"{path.name} has several values; {taken} was taken as the VOI.")
    inside = Volume(data > (0 if is_labels else values[-1] / 2), image.volume.affine)
    points_mm = masks.voxels_mm(inside)
    if np.mean(_in_head(points_mm[:: -(-len(points_mm) // 2000)], space)) < _LEAST_IN_HEAD:
        raise InputError(
            f"{path}: the VOI lies outside the head. It must be in the coordinates of the T1, or "
            "in MNI space for the template."
        )
    if space.frame == TEMPLATE:
        warnings.append(f"The study has no T1, so {path.name} was taken to be in MNI space.")
    return masks.resampled(inside, masks.empty_mask(space.t1)), warnings


def write_voi(voi: Voi, space: Space, path: Path) -> None:
    write_nifti(masks.on_grid_of(mask_of(voi), space.t1), path)


def _in_head(points_mm: Floats, space: Space) -> Mask:
    if space.head is not None:
        return space.head.shells.scalp.depth_mm(points_mm) > 0
    low_mm, high_mm = space.t1.bounds_mm
    return np.all((points_mm >= low_mm) & (points_mm <= high_mm), axis=1)
