"""Triangle meshes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy import sparse, spatial

from eegview.core.arrays import Floats, Ints, Mask, unit_vectors


@dataclass(frozen=True, eq=False)
class Surface:
    """Triangles run anticlockwise seen from outside."""

    vertices_mm: Floats
    triangles: Ints

    @cached_property
    def area_vectors(self) -> Floats:
        """Each triangle's outward normal, as long as its area."""
        a, b, c = np.moveaxis(self.vertices_mm[self.triangles], 1, 0)
        return np.cross(b - a, c - a) / 2

    @cached_property
    def triangle_areas_mm2(self) -> Floats:
        return np.linalg.norm(self.area_vectors, axis=1)

    @cached_property
    def triangle_centres_mm(self) -> Floats:
        return self.vertices_mm[self.triangles].mean(axis=1)

    @cached_property
    def triangle_adjacency(self) -> sparse.csr_array:
        """Between triangles that share an edge."""
        shared = sparse.triu(self._incidence.T @ self._incidence, 1) > 1
        return sparse.csr_array(shared + shared.T, dtype=float)

    @cached_property
    def vertex_normals(self) -> Floats:
        return unit_vectors(self._incidence @ self.area_vectors)

    @cached_property
    def vertex_areas_mm2(self) -> Floats:
        return self._incidence @ self.triangle_areas_mm2 / 3

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        shared = sparse.triu(self._incidence @ self._incidence.T, 1) > 0
        return sparse.csr_array(shared + shared.T, dtype=float)

    @cached_property
    def neighbour_mean(self) -> sparse.csr_array:
        """The operator that gives each vertex the mean of its neighbours."""
        return sparse.csr_array(self.adjacency / self.adjacency.sum(axis=1)[:, None])

    @property
    def volume_mm3(self) -> float:
        """Of a closed surface; negative if it is inside out."""
        return float(np.sum(self.triangle_centres_mm * self.area_vectors) / 3)

    @property
    def is_closed_manifold(self) -> bool:
        """Whether every vertex is used, and every edge once in each direction."""
        starts, ends = self.triangles.ravel(), np.roll(self.triangles, -1, axis=1).ravel()
        count = len(self.vertices_mm)
        there, back = np.sort(starts * count + ends), np.sort(ends * count + starts)
        return bool(
            np.array_equal(there, back)
            and np.diff(there).all()
            and np.array_equal(np.unique(starts), np.arange(count))
        )

    def sum_at_vertices(self, triangle_values: Floats) -> Floats:
        return self._incidence @ triangle_values

    @cached_property
    def _incidence(self) -> sparse.csr_array:
        count = len(self.triangles)
        entries = np.ones(3 * count), (self.triangles.ravel(), np.repeat(np.arange(count), 3))
        return sparse.csr_array(entries, shape=(len(self.vertices_mm), count))

    @cached_property
    def _centre_tree(self) -> spatial.KDTree:
        return spatial.KDTree(self.triangle_centres_mm)

    def nearest(self, points_mm: Floats) -> tuple[Ints, Floats]:
        """The triangle and the barycentric weights of the nearest place on the surface."""
        candidates = self._centre_tree.query(points_mm, k=min(12, len(self.triangles)))[1]
        corners = self.vertices_mm[self.triangles[candidates]]
        weights = _nearest_weights(points_mm[:, None], corners)
        places = np.einsum("pkc,pkcx->pkx", weights, corners)
        best = np.argmin(np.linalg.norm(places - points_mm[:, None], axis=2), axis=1)
        rows = np.arange(len(points_mm))
        return candidates[rows, best], weights[rows, best]

    def project(self, points_mm: Floats) -> tuple[Floats, Floats]:
        """The nearest places on the surface, and the outward normals there."""
        triangles, weights = self.nearest(points_mm)
        corners = self.triangles[triangles]
        places = np.einsum("pc,pcx->px", weights, self.vertices_mm[corners])
        return places, unit_vectors(np.einsum("pc,pcx->px", weights, self.vertex_normals[corners]))

    def depth_mm(self, points_mm: Floats) -> Floats:
        """The distance to a smooth closed surface: positive inside, negative outside."""
        places, normals = self.project(points_mm)
        outwards = places - points_mm
        return np.linalg.norm(outwards, axis=1) * np.sign(np.sum(outwards * normals, axis=1))

    def is_shallower(self, points_mm: Floats, limit_mm: float) -> Mask:
        """Whether `depth_mm` is below a limit, without its cost for points well inside."""
        distances_mm, nearest = self._centre_tree.query(points_mm)
        outwards = self.triangle_centres_mm[nearest] - points_mm
        spokes = self.vertices_mm[self.triangles] - self.triangle_centres_mm[:, None]
        # No place on a triangle is further from its centre than the longest spoke.
        shallow = distances_mm < np.linalg.norm(spokes, axis=2).max() + limit_mm
        shallow |= np.sum(outwards * self.area_vectors[nearest], axis=1) < 0
        shallow[shallow] = self.depth_mm(points_mm[shallow]) < limit_mm
        return shallow


def join_surfaces(surfaces: Sequence[Surface]) -> Surface:
    offsets = np.cumsum([0, *(len(surface.vertices_mm) for surface in surfaces[:-1])])
    return Surface(
        np.vstack([surface.vertices_mm for surface in surfaces]),
        np.vstack([s.triangles + offset for s, offset in zip(surfaces, offsets, strict=True)]),
    )


def facing_outwards(surface: Surface) -> Surface:
    if surface.volume_mm3 > 0:
        return surface
    return Surface(surface.vertices_mm, np.ascontiguousarray(surface.triangles[:, ::-1]))


def split_surface(joined: Surface, first_count: int) -> tuple[Surface, Surface]:
    """Undoes the joining of two surfaces, given the number of vertices of the first."""
    in_first = joined.triangles[:, 0] < first_count
    return (
        Surface(joined.vertices_mm[:first_count], joined.triangles[in_first]),
        Surface(joined.vertices_mm[first_count:], joined.triangles[~in_first] - first_count),
    )


@cache
def unit_sphere(level: int) -> Surface:
    """An icosahedron subdivided `level` times: 20·4^level triangles."""
    golden = (1 + 5**0.5) / 2
    rectangle = np.array([(0, a, b * golden) for a in (-1, 1) for b in (-1, 1)])
    vertices = unit_vectors(np.vstack([np.roll(rectangle, turn, axis=1) for turn in range(3)]))
    for _ in range(level):
        edges = sparse.triu(Surface(vertices, _hull(vertices)).adjacency).tocoo()
        vertices = np.vstack([vertices, unit_vectors(vertices[edges.row] + vertices[edges.col])])
    return Surface(vertices, _hull(vertices))


def _hull(vertices: Floats) -> Ints:
    triangles = spatial.ConvexHull(vertices).simplices.astype(np.int64)
    inward = np.linalg.det(vertices[triangles]) < 0
    triangles[inward] = triangles[inward, ::-1]
    return triangles


def _nearest_weights(points: Floats, corners: Floats) -> Floats:
    """The foot of the perpendicular if it lies in the triangle, else the nearest edge's point."""
    edges = np.roll(corners, -1, axis=-2) - corners
    offsets = points[..., None, :] - corners
    normal = np.cross(edges[..., 0, :], edges[..., 1, :])[..., None, :]
    opposite = np.sum(np.cross(edges, offsets) * normal, axis=-1) / np.sum(normal**2, axis=-1)
    inside = np.roll(opposite, -1, axis=-1)
    along = np.clip(np.sum(offsets * edges, axis=-1) / np.sum(edges**2, axis=-1), 0, 1)
    edge = np.argmin(np.linalg.norm(offsets - along[..., None] * edges, axis=-1), axis=-1)
    share = np.take_along_axis(along, edge[..., None], axis=-1)
    on_edge = np.eye(3)[edge] * (1 - share) + np.eye(3)[(edge + 1) % 3] * share
    return np.where(np.all(inside >= 0, axis=-1, keepdims=True), inside, on_edge)
