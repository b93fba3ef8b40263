"""The three boundaries of a head model, nested by construction."""

from dataclasses import dataclass

import numpy as np
from scipy import spatial

from eegview.anatomy.surface import Surface, unit_sphere
from eegview.core.arrays import Floats, unit_vectors

SHELL_LEVEL = 4
THINNEST_MM = 2.5


@dataclass(frozen=True, eq=False)
class Shells:
    inner_skull: Surface
    outer_skull: Surface
    scalp: Surface

    @property
    def inside_out(self) -> tuple[Surface, Surface, Surface]:
        return self.inner_skull, self.outer_skull, self.scalp


def shells_from_radii(centre_mm: Floats, rays: Surface, radii_mm: Floats) -> Shells:
    """Three shells on the same rays from one centre, each beyond the last, cannot cross."""
    radii_mm = np.array(radii_mm, float)
    for layer in (1, 2):
        radii_mm[layer] = np.maximum(radii_mm[layer], radii_mm[layer - 1] + THINNEST_MM)
    return Shells(
        *(Surface(centre_mm + rays.vertices_mm * r[:, None], rays.triangles) for r in radii_mm)
    )


def shells_between(inner_skull: Surface, scalp: Surface, level: int = SHELL_LEVEL) -> Shells:
    """For heads with no outer skull: the bone takes half the gap, and at most 7 mm."""
    rays = unit_sphere(level)
    centre_mm = centre_of(inner_skull)
    inner_mm = radii_along(inner_skull, centre_mm, rays.vertices_mm)
    scalp_mm = without_neck(radii_along(scalp, centre_mm, rays.vertices_mm), inner_mm, rays)
    bone_mm = np.minimum(smooth(scalp_mm - inner_mm, rays) / 2, 7.0)
    return shells_from_radii(centre_mm, rays, np.array([inner_mm, inner_mm + bone_mm, scalp_mm]))


def centre_of(surface: Surface) -> Floats:
    return np.average(surface.vertices_mm, axis=0, weights=surface.vertex_areas_mm2)


def without_neck(scalp_mm: Floats, inner_mm: Floats, rays: Surface) -> Floats:
    """The neck and face matter little to the potentials, and would stretch the triangles."""
    scalp_mm = np.minimum(scalp_mm, inner_mm + 50)
    return np.where(scalp_mm - inner_mm > 25, smooth(scalp_mm, rays), scalp_mm)


def radii_along(surface: Surface, centre_mm: Floats, directions: Floats) -> Floats:
    """How far from the centre each ray leaves a roughly round surface."""
    corners = surface.vertices_mm[surface.triangles] - centre_mm
    bearings = spatial.KDTree(unit_vectors(corners.mean(axis=1)))
    candidates = bearings.query(directions, k=24)[1]
    # A ray crosses a triangle when it is a positive mix of the three corners.
    mix = np.einsum("rx,rkxc->rkc", directions, np.linalg.inv(corners)[candidates])
    crossed = mix.min(axis=2) >= np.minimum(mix.min(axis=2).max(axis=1, keepdims=True), 0)
    return np.max(np.where(crossed, 1 / mix.sum(axis=2), 0), axis=1)


def smooth(values: Floats, mesh: Surface, rounds: int = 3) -> Floats:
    for _ in range(rounds):
        values = (values + mesh.adjacency @ values / mesh.adjacency.sum(axis=1)) / 2
    return values
