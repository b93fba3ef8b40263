"""A patient's three shells, measured along rays from the middle of the skull.

Where the image does not show a boundary (cut off, or defaced), the template's shape bridges the
gap between the rays that do.
"""

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve

from eegview.anatomy.shells import (
    SHELL_LEVEL,
    THINNEST_MM,
    Shells,
    centre_of,
    radii_along,
    shells_from_radii,
    smooth,
    without_neck,
)
from eegview.anatomy.surface import Surface, unit_sphere
from eegview.anatomy.tissues import Tissue
from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Floats, Ints, Mask
from eegview.core.errors import InputError

_STEP_MM = 0.5
_REACH_MM = 200.0
_THICKEST_BONE_MM = 12.0
_SPINAL_CANAL_MM = 12.0
"""Further than this beyond the template's inner skull, a ray has left the cranium."""
_FACE_MM = 20.0
_BARE_MM = 3.5
_BORDER_VOXELS = 6
_CORTEX_MARGIN_MM = 1.5
_MOST_LIFTS = 30
_MOST_UNSEEN_SHARE = 0.03


def shells_from_tissues(
    tissues: Volume, expected: Shells, cortex: Surface
) -> tuple[Shells, list[str]]:
    """`expected` is the template's, moved onto this head."""
    rays, centre_mm = unit_sphere(SHELL_LEVEL), centre_of(expected.inner_skull)
    usual_inner, _, usual_scalp = _radii(expected, centre_mm, rays)
    along_mm = np.arange(_STEP_MM / 2, _REACH_MM, _STEP_MM)
    labels = tissues.sample(centre_mm + rays.vertices_mm[:, None] * along_mm[:, None], order=0)

    cranial = np.isin(labels, (Tissue.CSF, Tissue.GREY, Tissue.WHITE))
    inner = _last_mm(cranial & (along_mm < usual_inner[:, None] + _SPINAL_CANAL_MM))
    beyond = along_mm > inner[:, None]
    scalp = _first_outside_mm(labels, beyond)
    bone = beyond & (labels == Tissue.SKULL) & (along_mm < inner[:, None] + _THICKEST_BONE_MM)
    bone_mm = smooth(_median(np.maximum(_last_mm(bone) - inner, 0), rays), rays)

    usual_gap = usual_scalp - usual_inner
    at_border = _near_border(tissues, centre_mm + rays.vertices_mm * scalp[:, None])
    bare = scalp - inner < _BARE_MM
    unseen = _with_rim(bare, rays) | _is_cut(scalp - inner, usual_gap, at_border, rays)
    inner = smooth(_bridged(_median(inner, rays), usual_inner, bare, rays), rays, 1)
    scalp = smooth(_bridged(_median(scalp, rays), usual_scalp, unseen, rays), rays, 1)
    bone_mm = np.where(bare, np.minimum(usual_gap / 2, 7.0), bone_mm)

    warnings = []
    if np.mean(unseen[usual_gap < _FACE_MM]) > _MOST_UNSEEN_SHARE:
        warnings.append(
            "The image lacks part of the scalp over the brain. The template's shape stands in "
            "there: check the outlines."
        )
    return _round_cortex(
        centre_mm, rays, np.array([inner, inner + bone_mm, scalp]), cortex
    ), warnings


def shells_from_surfaces(given: Shells, cortex: Surface) -> Shells:
    """Another program's boundaries, which may touch or cross."""
    rays, centre_mm = unit_sphere(SHELL_LEVEL), centre_of(given.inner_skull)
    return _round_cortex(centre_mm, rays, _radii(given, centre_mm, rays), cortex)


def _radii(shells: Shells, centre_mm: Floats, rays: Surface) -> Floats:
    return np.array([radii_along(s, centre_mm, rays.vertices_mm) for s in shells.inside_out])


def _last_mm(samples: Mask) -> Floats:
    return np.max(samples * np.arange(1, samples.shape[1] + 1), axis=1) * _STEP_MM


def _first_outside_mm(labels: Ints, beyond: Mask) -> Floats:
    """The first, so that an ear or a cushion further out does not count."""
    outside = ndimage.binary_opening(beyond & (labels == 0), np.ones((1, 5), bool))
    return np.where(outside.any(axis=1), np.argmax(outside, axis=1) * _STEP_MM, _REACH_MM)


def _near_border(image: Volume, points_mm: Floats) -> Mask:
    voxels = transform(np.linalg.inv(image.affine), points_mm)
    return np.minimum(voxels, np.array(image.data.shape) - voxels).min(axis=1) < _BORDER_VOXELS


def _is_cut(gap_mm: Floats, usual_gap_mm: Floats, at_border: Mask, rays: Surface) -> Mask:
    """Where the face or neck is far thinner than usual, or ends early at the image's border."""
    face = usual_gap_mm > _FACE_MM
    shares = gap_mm / usual_gap_mm
    cut = np.where(face, shares < np.where(at_border, 0.8, 1 / 3), at_border & (shares < 1 / 3))
    return cut | face & _with_rim(cut, rays)


def _with_rim(cut: Mask, rays: Surface) -> Mask:
    """Round its rim a cut takes away too little to be noticed."""
    return smooth(cut.astype(float), rays, 2) > 0


def _median(values: Floats, rays: Surface) -> Floats:
    """Over each ray and its neighbours: it removes foramina and ear canals."""
    rings = rays.adjacency.tolil().rows
    return np.array([np.median(values[[ray, *ring]]) for ray, ring in enumerate(rings)])


def _bridged(radii_mm: Floats, usual_mm: Floats, unseen: Mask, rays: Surface) -> Floats:
    """On unseen rays the departure from the usual radius is harmonic, and fades far from data."""
    if not unseen.any():
        return radii_mm
    laplacian = sparse.csr_array(1.001 * sparse.eye_array(len(unseen)) - rays.neighbour_mean)
    rows, departure_mm = laplacian[unseen], radii_mm - usual_mm
    departure_mm[unseen] = spsolve(rows[:, unseen], -rows[:, ~unseen] @ departure_mm[~unseen])
    return np.maximum(radii_mm, usual_mm + departure_mm)


def _round_cortex(centre_mm: Floats, rays: Surface, radii_mm: Floats, cortex: Surface) -> Shells:
    """Nests the shells, after lifting the inner one wherever the cortex comes too near."""
    inner, outer, scalp = radii_mm
    points_mm = cortex.vertices_mm
    for _ in range(_MOST_LIFTS):
        skull = _shell(centre_mm, rays, inner)
        points_mm = points_mm[skull.is_shallower(points_mm, _CORTEX_MARGIN_MM)]
        if not len(points_mm):
            return _nested(centre_mm, rays, inner, outer, without_neck(scalp, inner, rays))
        lift = np.zeros(len(inner))
        lift[rays.triangles[skull.nearest(points_mm)[0]]] = 1.0
        inner = inner + np.minimum(2 * smooth(lift, rays, 2), 1)
    raise InputError(
        "The cortex lies far outside the skull. Check that both come from the same image."
    )


def _nested(
    centre_mm: Floats, rays: Surface, inner: Floats, outer: Floats, scalp: Floats
) -> Shells:
    """Where a ray crosses a layer at a slant, it needs more length for the same thickness."""

    def least_mm(radii_mm: Floats) -> Floats:
        normals = _shell(centre_mm, rays, radii_mm).vertex_normals
        lengths_mm = THINNEST_MM / np.maximum(np.sum(normals * rays.vertices_mm, axis=1), 0.3)
        return np.maximum(lengths_mm, smooth(lengths_mm, rays))

    outer = np.maximum(np.minimum(outer, scalp - least_mm(scalp)), inner + least_mm(inner))
    scalp = np.maximum(scalp, outer + least_mm(outer))
    return shells_from_radii(centre_mm, rays, np.array([inner, outer, scalp]))


def _shell(centre_mm: Floats, rays: Surface, radii_mm: Floats) -> Surface:
    return Surface(centre_mm + rays.vertices_mm * radii_mm[:, None], rays.triangles)
