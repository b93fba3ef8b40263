"""Placing a set of electrodes on a head."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from eegview.anatomy.coregistration_checks import (
    check_moved_fiducials,
    fiducial_warnings,
    name_warnings,
    scalp_warnings,
    size_warnings,
)
from eegview.anatomy.coregistration_geometry import match_points, stack
from eegview.anatomy.coregistration_start import (
    are_fiducials_usable,
    are_names_usable,
    expected_places,
    start_by_fiducials,
    start_by_names,
    start_by_shape,
)
from eegview.anatomy.coregistration_surface import Scaling, settle
from eegview.anatomy.electrodes import FIDUCIALS, ElectrodeFit, ElectrodeSet
from eegview.anatomy.head import Head
from eegview.anatomy.volume import transform
from eegview.core.arrays import Floats, Point
from eegview.core.errors import InputError

_SCALING_WORDS = {
    "none": "without scaling",
    "uniform": "with scaling",
    "each axis": "with scaling along each axis",
}


def fit_electrodes(
    electrodes: ElectrodeSet, head: Head, fiducials_mm: Mapping[str, Point] | None = None
) -> ElectrodeFit:
    """`fiducials_mm` replace those proposed on the head. A side is never corrected."""
    if not electrodes.positions_mm:
        raise InputError(f"{electrodes.name} holds no electrodes. Choose another file.")
    proposed_mm = stack(head.fiducials_mm, FIDUCIALS)
    target_mm = np.array([(fiducials_mm or {}).get(k, head.fiducials_mm[k]) for k in FIDUCIALS])
    check_moved_fiducials(target_mm, head)
    # A set without fiducials of its own follows the user's through this motion.
    moved = match_points(proposed_mm, target_mm)
    points_mm = np.array([*electrodes.positions_mm.values(), *electrodes.head_points_mm], float)
    scaling: Scaling = "uniform" if head.is_template else "none"
    if not electrodes.is_measured:
        scaling = "each axis"

    places = expected_places(electrodes, head)
    has_names = are_names_usable(electrodes, places)
    has_fiducials = are_fiducials_usable(electrodes, points_mm)
    warnings = []
    if electrodes.fiducials_mm and not has_fiducials:
        warnings.append(
            f"The fiducials of {electrodes.name} are incomplete or do not lie on its head, and "
            "were not used."
        )
    if has_fiducials:
        start = start_by_fiducials(electrodes, points_mm, target_mm, scaling)
    # The fiducials of an idealised set are only nominal.
    if has_names and not (has_fiducials and electrodes.is_measured):
        start = start_by_names(electrodes, places, moved, scaling)
    elif not has_fiducials:
        start = start_by_shape(electrodes, points_mm, head, moved, scaling)
        warnings.append(
            f"{electrodes.name} was aligned by its shape alone, which cannot reveal a mirror "
            "image. Check that an electrode from the left of the head is shown on the left."
        )

    if scaling == "none":
        scaled = settle(start.affine, points_mm, start.anchors, head, "uniform")
        warnings += size_warnings(electrodes.name, scaled)
    affine = settle(start.affine, points_mm, start.anchors, head, scaling)
    method = f"Aligned by {start.basis}, then fitted to the scalp {_SCALING_WORDS[scaling]}"
    fit = _projected(electrodes, head, affine, method)
    # A set that misses the scalp is also far from its names' places, which is not the cause.
    about_scalp = scalp_warnings(electrodes, fit, head)
    warnings += name_warnings(electrodes.name, fit, places, head) + about_scalp
    if has_fiducials and electrodes.is_measured:
        warnings += fiducial_warnings(start.anchors.source_mm, target_mm, fit)
    return replace(fit, warnings=tuple(warnings))


def _projected(electrodes: ElectrodeSet, head: Head, affine: Floats, method: str) -> ElectrodeFit:
    labels = list(electrodes.positions_mm)
    aligned_mm = transform(affine, stack(electrodes.positions_mm, labels))
    on_scalp_mm = head.shells.scalp.project(aligned_mm)[0]
    residuals_mm = np.linalg.norm(on_scalp_mm - aligned_mm, axis=1)
    return ElectrodeFit(
        positions_mm=dict(zip(labels, on_scalp_mm, strict=True)),
        aligned_mm=dict(zip(labels, aligned_mm, strict=True)),
        residuals_mm=dict(zip(labels, residuals_mm.tolist(), strict=True)),
        head_points_mm=transform(affine, np.array(electrodes.head_points_mm).reshape(-1, 3)),
        transform=affine,
        scale=float(np.cbrt(np.linalg.det(affine[:3, :3]))),
        method=method,
        warnings=(),
    )
