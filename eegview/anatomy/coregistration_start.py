"""The first alignment of a set of electrodes: by fiducials, by names or by shape."""

from dataclasses import dataclass
from itertools import permutations, product

import numpy as np

from eegview.anatomy.coregistration_geometry import (
    affine_of,
    fiducial_frame,
    fit_sphere,
    match_most_points,
    match_points,
    stack,
    thickness_mm,
)
from eegview.anatomy.coregistration_surface import (
    Anchors,
    Scaling,
    above_the_ears,
    head_frame,
    settle,
)
from eegview.anatomy.electrodes import FIDUCIALS, ElectrodeSet
from eegview.anatomy.head import Head
from eegview.anatomy.volume import transform
from eegview.core.arrays import Floats, unit_vectors
from eegview.core.errors import InputError

_FLAT_MM = 8.0
_SAME_NET_MM = 20.0
_MIRROR = np.array([-1.0, 1.0, 1.0])
_NAMES_WORTH = 6.0
_SHAPE_POINTS = 20, 80


@dataclass(frozen=True, eq=False)
class Start:
    affine: Floats
    anchors: Anchors
    basis: str


def expected_places(electrodes: ElectrodeSet, head: Head) -> dict[str, Floats]:
    """Where on this head the electrodes belong by their labels, for those whose label says."""
    places = {
        label: head.electrodes_mm[name]
        for label, name in electrodes.standard_names.items()
        if name in head.electrodes_mm
    }
    net = electrodes.layout_mm
    if labels := [label for label in electrodes.positions_mm if label in net]:
        own_mm, net_mm = stack(electrodes.positions_mm, labels), stack(net, labels)
        # Another maker may use the same labels. A mirror image of the net is still that net.
        if min(match_most_points(own_mm * flip, net_mm)[1] for flip in (1, _MIRROR)) < _SAME_NET_MM:
            anchors = Anchors(stack(net, FIDUCIALS), stack(head.fiducials_mm, FIDUCIALS))
            start = match_points(anchors.source_mm, anchors.target_mm, scaled=True)
            net_mm = transform(settle(start, net_mm, anchors, head, "each axis"), net_mm)
            places |= dict(zip(labels, head.shells.scalp.project(net_mm)[0], strict=True))
    return places


def are_fiducials_usable(electrodes: ElectrodeSet, points_mm: Floats) -> bool:
    if set(electrodes.fiducials_mm) != set(FIDUCIALS):
        return False
    own_mm = stack(electrodes.fiducials_mm, FIDUCIALS)
    sides_mm = np.linalg.norm(own_mm - np.roll(own_mm, 1, axis=0), axis=1)
    reach_mm = np.linalg.norm(own_mm - np.median(points_mm, axis=0), axis=1)
    is_triangle = sides_mm.min() > 50 and sides_mm.max() < 250 and thickness_mm(own_mm)[1] > 15
    return bool(is_triangle and reach_mm.max() < 220)


def are_names_usable(electrodes: ElectrodeSet, places: dict[str, Floats]) -> bool:
    """Names in one plane cannot tell on which side of it the unnamed electrodes lie."""
    if len(places) < 3:
        return False
    all_named = len(places) == len(electrodes.positions_mm)
    return bool(thickness_mm(stack(places, places))[1 if all_named else 2] > _FLAT_MM)


def start_by_fiducials(
    electrodes: ElectrodeSet, points_mm: Floats, target_mm: Floats, scaling: Scaling
) -> Start:
    own_mm = stack(electrodes.fiducials_mm, FIDUCIALS)
    if np.median(transform(fiducial_frame(own_mm), points_mm)[:, 2]) < 0:
        raise InputError(
            f"{electrodes.name} is mirrored: with its nasion, LPA and RPA in place, the electrodes "
            "hang below the head. Either LPA and RPA are swapped or the axes are left-handed. "
            "Find out which, and correct the file."
        )
    affine = match_points(own_mm, target_mm, scaled=scaling != "none")
    return Start(affine, Anchors(own_mm, target_mm), "the fiducials")


def start_by_names(
    electrodes: ElectrodeSet, places: dict[str, Floats], moved: Floats, scaling: Scaling
) -> Start:
    own_mm, target_mm = stack(electrodes.positions_mm, places), stack(places, places)
    affine, error_mm = match_most_points(own_mm, target_mm)
    is_solid = thickness_mm(target_mm)[2] > _FLAT_MM
    if is_solid and match_most_points(own_mm * _MIRROR, target_mm)[1] < 0.7 * error_mm:
        raise InputError(
            f"{electrodes.name} is mirrored: its electrodes match their names only with left and "
            "right exchanged. Either the axes are left-handed or the names are on the wrong side. "
            "Find out which, and correct the file."
        )
    if scaling == "none":
        affine = match_points(own_mm, transform(affine, own_mm))
    anchors = Anchors(own_mm, transform(moved, target_mm), _NAMES_WORTH)
    return Start(moved @ affine, anchors, f"{len(places)} named electrodes")


def start_by_shape(
    electrodes: ElectrodeSet, points_mm: Floats, head: Head, moved: Floats, scaling: Scaling
) -> Start:
    """Back to front also swaps the sides, so one way round must fit far better than the rest."""
    fewest, most = _SHAPE_POINTS
    fiducials_mm = stack(head.fiducials_mm, FIDUCIALS)
    sample_mm = points_mm[:: -(-len(points_mm) // most)]
    trials = []
    for start in _upright_poses(points_mm, head, scaling) if len(points_mm) >= fewest else []:
        loose = Anchors(transform(np.linalg.inv(start), fiducials_mm), fiducials_mm, worth=0.05)
        affine = settle(start, sample_mm, loose, head, scaling)
        placed_mm = transform(affine, points_mm)
        depths_mm = head.shells.scalp.depth_mm(placed_mm[above_the_ears(placed_mm, head)])
        misfit_mm = np.minimum(np.abs(depths_mm - np.median(depths_mm)), 10).mean()
        trials.append((float(misfit_mm), affine, placed_mm))
    if trials:
        best_mm, affine, placed_mm = min(trials, key=lambda trial: trial[0])
        rivals_mm = [
            misfit_mm
            for misfit_mm, _, other_mm in trials
            if np.linalg.norm(other_mm - placed_mm, axis=1).mean() > 15
        ]
        if rivals_mm and min(rivals_mm) > max(1.8 * best_mm, best_mm + 0.7):
            own_mm = transform(np.linalg.inv(affine), fiducials_mm)
            anchors = Anchors(own_mm, transform(moved, fiducials_mm))
            return Start(moved @ affine, anchors, "the shape of the head")
    raise InputError(
        f"{electrodes.name} has neither usable fiducials nor enough 10-05 names, and its shape "
        "does not settle which way it faces. Add rows for Nasion, LPA and RPA."
    )


def _upright_poses(points_mm: Floats, head: Head, scaling: Scaling) -> list[Floats]:
    """The right-handed axis conventions that put the electrodes on top of the head."""
    scalp_mm = head.shells.scalp.vertices_mm
    head_centre_mm, head_radius_mm = fit_sphere(scalp_mm[above_the_ears(scalp_mm, head)])
    centre_mm, radius_mm = fit_sphere(points_mm)
    if radius_mm < 1:
        return []
    scale = 1.0 if scaling == "none" else head_radius_mm / radius_mm
    up = unit_vectors(unit_vectors(points_mm - centre_mm).mean(axis=0))
    conventions = [
        np.array(order) * np.array(signs)[:, None]
        for order in permutations(np.eye(3))
        for signs in product((1, -1), repeat=3)
    ]
    poses = [
        affine_of(scale * head_frame(head)[:3, :3].T @ axes, centre_mm, head_centre_mm)
        for axes in conventions
        if np.linalg.det(axes) > 0 and axes[2] @ up > 0.5
    ]
    is_in_image_frame = np.linalg.norm(centre_mm - head_centre_mm) < 15
    return [*poses, np.eye(4)] if is_in_image_frame else poses
