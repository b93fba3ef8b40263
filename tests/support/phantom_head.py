"""A lopsided head drawn from the template: turned, moved, and without its left frontal pole."""

from functools import cache

import numpy as np
from nibabel.affines import apply_affine, from_matvec
from scipy import ndimage
from scipy.spatial.transform import Rotation

from eegview.anatomy.aseg import labels_within, with_aseg
from eegview.anatomy.assembly import assemble_head
from eegview.anatomy.mni import MniMapping
from eegview.anatomy.shells import Shells
from eegview.anatomy.surface import Surface
from eegview.anatomy.tissues import Segmentation, Tissue
from eegview.anatomy.volume import Volume
from eegview.io.template import template_head

FROM_MNI = from_matvec(Rotation.from_euler("xyz", (14, -6, 9), True).as_matrix(), (31, -17, 22))
CAVITY_MNI_MM = np.array([-24.0, 45.0, 12.0])
CAVITY_RADIUS_MM = 20.0
MAPPING_ERROR_MM = 3.0
_FLUID_CODE = 24
# Left, inferior, anterior: FreeSurfer's order, which is left-handed.
_GRID = from_matvec(1.5 * np.array([[-1, 0, 0], [0, 0, 1], [0, -1, 0]]), (96, -126, 112))
_SHAPE = (128, 140, 150)


def placed(points_mni_mm):
    return apply_affine(FROM_MNI, points_mni_mm)


def placed_surface(surface):
    return Surface(placed(surface.vertices_mm), surface.triangles)


def phantom_shells():
    return Shells(*map(placed_surface, template_head().shells.inside_out))


@cache
def phantom_aseg():
    points_mm = apply_affine(_GRID, np.moveaxis(np.indices(_SHAPE), 0, -1))
    codes = template_head().atlas.labels.sample(points_mm, order=0).astype(np.int32)
    cavity = np.linalg.norm(points_mm - CAVITY_MNI_MM, axis=-1) < CAVITY_RADIUS_MM
    codes[cavity & (codes > 0)] = _FLUID_CODE
    return Volume(codes, FROM_MNI @ _GRID)


@cache
def phantom_labels():
    return with_aseg(labels_within(phantom_shells(), phantom_aseg()), phantom_aseg())


def phantom_t1():
    labels = phantom_labels()
    levels = np.array([0, 90, 12, 25, 70, 110], np.float32)
    return Volume(ndimage.gaussian_filter(levels[labels.data], 0.5), labels.affine)


@cache
def phantom_segmentation():
    """Its mapping to MNI is off to the right, as a poor registration's would be."""
    labels = phantom_labels()
    whiteness = Volume((labels.data == Tissue.WHITE).astype(np.float32), labels.affine)
    shifts = np.tile(np.float32([MAPPING_ERROR_MM, 0, 0]), (2, 2, 2, 1))
    mni = MniMapping(np.linalg.inv(FROM_MNI), Volume(shifts, np.eye(4)))
    return Segmentation(phantom_t1(), labels, whiteness, mni, ("It is a phantom.",))


@cache
def phantom_head():
    return assemble_head(phantom_segmentation(), template_head())


def assert_cavity_is_on_the_left(head):
    left, right = placed([CAVITY_MNI_MM, CAVITY_MNI_MM * (-1, 1, 1)])
    assert (head.hemisphere_at(left), head.hemisphere_at(right)) == ("left", "right")
    assert head.tissues.sample(np.array([left, right]), order=0).tolist() == [
        Tissue.CSF,
        Tissue.WHITE,
    ]
    dark, bright = head.t1.sample(np.array([left, right]))
    assert dark < bright / 2
    to_left, to_right = (np.linalg.norm(head.grid.positions_mm - p, axis=1) for p in (left, right))
    assert to_right.min() < 15 < to_left.min()
    for name, sign in (("T7", -1), ("T8", 1)):
        assert sign * apply_affine(np.linalg.inv(FROM_MNI), head.electrodes_mm[name])[0] > 70
