"""VOIs, electrodes and contacts, as they are drawn in 3D and on slices."""

from collections.abc import Sequence

import numpy as np

from eegview.anatomy.surface import Surface
from eegview.core.arrays import Array
from eegview.report import colours
from eegview.report.rendering import Layer, balls
from eegview.study.anatomy_items import Voi
from eegview.study.placement import Placement
from eegview.study.vois import mask_of, surface_of

_SKIN = np.array([205, 190, 175])
_FIDUCIAL = np.array([86, 180, 233])


def voi_layers(vois: Sequence[Voi]) -> list[Layer]:
    """They show through the cortex, since most lie within it."""
    surfaces = ((voi, surface_of(voi)) for voi in vois)
    return [
        Layer(surface, colours.rgb(colours.VOIS[voi.kind]), 0.55, 0.3)
        for voi, surface in surfaces
        if surface is not None
    ]


def electrode_layers(placement: Placement) -> list[Layer]:
    """Each electrode where it was measured, coloured by its distance from the scalp."""
    layers, fit = [Layer(placement.head.shells.scalp, _SKIN)], placement.fit
    places_mm = fit.aligned_mm if fit else placement.positions_mm
    residuals_mm = np.abs([fit.residuals_mm.get(name, 0.0) if fit else 0.0 for name in places_mm])
    if places_mm:
        painted = colours.look_up(colours.HEAT, residuals_mm, 0, colours.WORST_RESIDUAL_MM)
        layers.append(balls(np.array(list(places_mm.values())), 3.2, painted))
    if fit and fit.positions_mm:
        layers.append(balls(np.array(list(fit.positions_mm.values())), 1.6, np.zeros(3)))
    if fit and len(fit.head_points_mm):
        points_mm = np.array(fit.head_points_mm)
        layers.append(balls(points_mm[:: len(points_mm) // 500 + 1], 1.0, np.full(3, 255)))
    fiducials_mm = np.array(list(placement.fiducials_mm.values()))
    return [*layers, balls(fiducials_mm, 4.5, _FIDUCIAL, hidden=0.15)]


def with_vois(painted: Array, cortex: Surface, vois: Sequence[Voi]) -> Array:
    """On an inflated cortex a VOI has no place of its own, so its rim is painted."""
    painted = painted.copy()
    for voi in vois:
        if (mask := mask_of(voi)).data.size:
            inside = mask.sample(cortex.vertices_mm, order=0)
            painted[inside & (cortex.adjacency @ ~inside > 0)] = colours.rgb(colours.VOIS[voi.kind])
    return painted
