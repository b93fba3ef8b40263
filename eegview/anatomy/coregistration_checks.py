"""What can be wrong with fitted electrodes. Gross faults raise; the others give warnings."""

from collections.abc import Mapping

import numpy as np
from scipy import spatial

from eegview.anatomy.coregistration_geometry import fiducial_frame, stack
from eegview.anatomy.coregistration_surface import above_the_ears, head_frame
from eegview.anatomy.electrodes import FIDUCIALS, ElectrodeFit, ElectrodeSet
from eegview.anatomy.head import Head
from eegview.anatomy.volume import transform
from eegview.core.arrays import Array, Floats, Mask
from eegview.core.errors import InputError, list_names

_LATERAL_MM = 15.0
_ASTRAY_MM = 35.0
_OFF_SCALP_MM, _OFF_FACE_MM, _OFF_HEAD_MM = 15.0, 35.0, 70.0
_POOR_FIT_MM, _NO_FIT_MM = 6.0, 12.0
_FIDUCIAL_MISS_MM = 20.0
_FARTHEST_MOVE_MM = 50.0
_SCALES = (0.55, 1.8)
# Lopsided, because thick electrodes and hair make a set larger than its head.
_USUAL_SIZES, _POSSIBLE_SIZES = (0.94, 1.12), (0.85, 1.25)


def check_moved_fiducials(moved_mm: Floats, head: Head) -> None:
    if fiducial_frame(moved_mm)[0, :3] @ head_frame(head)[0, :3] < 0:
        raise InputError(
            "The fiducials on the head are mirrored: LPA is on the patient's right. Put it at the "
            "left ear and RPA at the right."
        )
    moves_mm = np.linalg.norm(moved_mm - stack(head.fiducials_mm, FIDUCIALS), axis=1)
    if not np.all(moves_mm <= _FARTHEST_MOVE_MM):
        raise InputError(
            f"The fiducial {FIDUCIALS[np.argmax(moves_mm)]} is {moves_mm.max():.0f} mm from where "
            "it was proposed on this head. Move it back, or reset the fiducials."
        )


def name_warnings(
    name: str, fit: ElectrodeFit, places: Mapping[str, Floats], head: Head
) -> list[str]:
    """Compare each electrode with the place that its label stands for."""
    labels = np.array(list(places), str)
    found_mm, expected_mm = stack(fit.positions_mm, places), stack(places, places)
    found_x, expected_x = (transform(head_frame(head), mm)[:, 0] for mm in (found_mm, expected_mm))
    apart_mm = np.linalg.norm(found_mm - expected_mm, axis=1)
    lateral = np.abs(expected_x) > _LATERAL_MM
    crossed = lateral & (found_x * np.sign(expected_x) < -_LATERAL_MM / 2)
    if crossed.any() and 3 * crossed.sum() >= lateral.sum():
        raise InputError(
            f"{name} is mirrored or misnamed: {list_names(labels[crossed])} lie on the wrong side "
            "of the head. Check the names, LPA and RPA, and correct the file."
        )
    astray = ~crossed & (apart_mm > _ASTRAY_MM)
    if len(labels) > 3 and 2 * astray.sum() > len(labels):
        raise InputError(
            f"{name}: most electrodes lie far from the places that their names stand for "
            f"({list_names(labels[astray])}). Check the names, the columns and the fiducials."
        )
    warnings = []
    if crossed.any():
        warnings.append(
            f"On the wrong side of the head, and perhaps swapped: {list_names(labels[crossed])}. "
            "Correct the file or leave these channels out."
        )
    if astray.any():
        warnings.append(
            f"Far from the place that the name stands for: {_with_mm(labels, apart_mm, astray)}. "
            "Check these names."
        )
    return warnings


def scalp_warnings(electrodes: ElectrodeSet, fit: ElectrodeFit, head: Head) -> list[str]:
    name, labels = electrodes.name, np.array(list(fit.residuals_mm), str)
    residuals_mm = np.array(list(fit.residuals_mm.values()))
    upper = above_the_ears(stack(fit.aligned_mm, fit.aligned_mm), head)
    cloud_mm = np.vstack([*fit.aligned_mm.values(), fit.head_points_mm])
    depths_mm = head.shells.scalp.depth_mm(cloud_mm[above_the_ears(cloud_mm, head)])
    typical_mm = float(np.median(np.abs(depths_mm)))
    if not _SCALES[0] < fit.scale < _SCALES[1]:
        raise InputError(
            f"{name} fits this head only at {fit.scale:.2f} times its size. Check its unit."
        )
    misfit = (
        f"The electrodes of {name} lie typically {typical_mm:.0f} mm from the scalp. Check that "
        "they are this patient's, and check the fiducials."
    )
    if typical_mm > _NO_FIT_MM:
        raise InputError(misfit)
    if (gross := residuals_mm > _OFF_HEAD_MM).any():
        raise InputError(
            f"{name} has electrodes that are not on the head: "
            f"{_with_mm(labels, residuals_mm, gross)}. Correct or remove them."
        )
    warnings = [misfit] if typical_mm > _POOR_FIT_MM else []
    allowed_mm = np.full(len(labels), _OFF_FACE_MM)
    allowed_mm[upper] = _OFF_SCALP_MM
    if (far := residuals_mm > allowed_mm).any():
        warnings.append(
            f"Far from the scalp, and moved onto it: {_with_mm(labels, residuals_mm, far)}."
        )
    twins = sorted(spatial.KDTree(stack(fit.aligned_mm, fit.aligned_mm)).query_pairs(1.0))
    names = electrodes.standard_names
    pairs = [(labels[a], labels[b]) for a, b in twins]
    if listed := [f"{a} and {b}" for a, b in pairs if names.get(a, a) != names.get(b, b)]:
        warnings.append(f"At the same position: {list_names(listed)}. Check the file.")
    return warnings


def size_warnings(name: str, scaled: Floats) -> list[str]:
    """Unscaled, a set of the wrong size would cling to one part of the scalp and seem to fit."""
    size = 1 / np.cbrt(np.linalg.det(scaled[:3, :3]))
    message = (
        f"{name} is {size:.2f} times the size of this head. Check that the positions and the MRI "
        "are of the same patient, at the same age."
    )
    if not _POSSIBLE_SIZES[0] < size < _POSSIBLE_SIZES[1]:
        raise InputError(message)
    return [] if _USUAL_SIZES[0] < size < _USUAL_SIZES[1] else [message]


def fiducial_warnings(own_mm: Floats, target_mm: Floats, fit: ElectrodeFit) -> list[str]:
    misses_mm = np.linalg.norm(transform(fit.transform, own_mm) - target_mm, axis=1)
    if not (far := misses_mm > _FIDUCIAL_MISS_MM).any():
        return []
    listed = _with_mm(np.array(FIDUCIALS), misses_mm, far)
    return [f"The measured fiducials miss those on the head: {listed}. Check both."]


def _with_mm(labels: Array, distances_mm: Floats, chosen: Mask) -> str:
    worst_first = sorted(zip(distances_mm[chosen], labels[chosen], strict=True), reverse=True)
    return list_names(f"{label} ({distance_mm:.0f} mm)" for distance_mm, label in worst_first)
