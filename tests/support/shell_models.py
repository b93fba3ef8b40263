"""Shells and sensors on which to compare forward models."""

import numpy as np

from eegview.anatomy.shells import shells_from_radii, smooth, without_neck
from eegview.anatomy.surface import unit_sphere
from eegview.anatomy.volume import transform
from tests.support.heads import shared_volume

SPHERE_RADII_MM = (78, 84, 90)


def sphere_shells(level, centre_mm=(0, 0, 0)):
    rays = unit_sphere(level)
    radii_mm = np.outer(SPHERE_RADII_MM, np.ones(len(rays.vertices_mm)))
    return shells_from_radii(np.array(centre_mm, float), rays, radii_mm)


def spread_electrodes(head, count):
    """Of the 10-05 positions, each is the farthest from those before it."""
    places_mm = np.array(list(head.electrodes_mm.values()))
    gaps_mm = np.linalg.norm(places_mm[:, None] - places_mm, axis=2)
    chosen = [0]
    while len(chosen) < count:
        chosen.append(gaps_mm[chosen].min(axis=0).argmax())
    return places_mm[chosen]


def colin_model(template, electrode_count=64, source_count=2000):
    """Colin27's reference shells, electrodes on its scalp, and positions in its grey matter."""
    labels, tissues = shared_volume("colin27/shells"), shared_volume("colin27/tissues")
    centre_mm = transform(labels.affine, np.argwhere(labels.data == 3).mean(axis=0))
    rays, step_mm = unit_sphere(4), 0.5
    along_mm = np.arange(step_mm / 2, 160, step_mm)
    met = labels.sample(centre_mm + rays.vertices_mm[:, None] * along_mm[:, None], order=0)
    inner, outer, scalp = (
        smooth(step_mm * np.argmax(met < label, axis=1), rays, 1) for label in (3, 2, 1)
    )
    shells = shells_from_radii(centre_mm, rays, [inner, outer, without_neck(scalp, inner, rays)])
    electrodes_mm = shells.scalp.project(spread_electrodes(template, electrode_count))[0]
    grey = np.random.default_rng(0).choice(np.argwhere(tissues.data == 4), source_count)
    return shells, electrodes_mm, transform(tissues.affine, grey)
