"""Surfaces as pictures, without OpenGL: the same in the window, in reports and in films.

Software OpenGL, which is all that a remote desktop has, is several times slower: see
`benchmarks/rendering.py`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eegview.anatomy.surface import Surface, unit_sphere
from eegview.core.arrays import Array, Floats
from eegview.report.camera import Camera, Size
from eegview.report.raster import blend, fill_triangles

_FAR = -1e9
_AMBIENT = 0.3


@dataclass(frozen=True, eq=False)
class Layer:
    surface: Surface
    colours: Array
    """RGB, for each vertex or one for all."""
    opacity: float = 1.0
    hidden_opacity: float = 0.0
    """How much of it shows through what lies in front."""


@dataclass(frozen=True, eq=False)
class Rendering:
    image: Array
    nearness: Floats
    camera: Camera

    def place_at(self, column: int, row: int) -> Floats | None:
        """On the nearest opaque surface."""
        height, width = self.nearness.shape
        if not (0 <= column < width and 0 <= row < height) or self.nearness[row, column] == _FAR:
            return None
        return self.camera.place_of(column, row, self.nearness[row, column], (width, height))


def render(layers: Sequence[Layer], camera: Camera, size: Size, background: int = 0) -> Rendering:
    image = np.full((size[1], size[0], 3), background, np.uint8)
    nearness = np.full(image.shape[:2], _FAR, np.float32)
    for layer in sorted(layers, key=lambda layer: layer.opacity < 1 or layer.hidden_opacity > 0):
        surface = layer.surface
        light = _AMBIENT + (1 - _AMBIENT) * np.abs(surface.vertex_normals @ camera.axes[2])
        lit = np.ascontiguousarray(light[:, None] * layer.colours, np.float32)
        places = np.ascontiguousarray(camera.project(surface.vertices_mm, size), np.float32)
        triangles = np.ascontiguousarray(surface.triangles, np.int64)
        if layer.opacity == 1 and not layer.hidden_opacity:
            fill_triangles(places, triangles, lit, image, nearness)
        else:
            over, over_nearness = np.empty_like(image), np.full_like(nearness, _FAR)
            fill_triangles(places, triangles, lit, over, over_nearness)
            opacities = float(layer.opacity), float(layer.hidden_opacity)
            blend(image, nearness, over, over_nearness, *opacities)
    return Rendering(image, nearness, camera)


def balls(centres_mm: Floats, radius_mm: float, colours: Array, hidden: float = 0.0) -> Layer:
    ball = unit_sphere(1 if len(centres_mm) > 8 else 2)
    count, each = len(centres_mm), len(ball.vertices_mm)
    vertices_mm = (centres_mm[:, None] + radius_mm * ball.vertices_mm).reshape(-1, 3)
    triangles = (ball.triangles + each * np.arange(count)[:, None, None]).reshape(-1, 3)
    painted = np.repeat(np.broadcast_to(colours, (count, 3)), each, axis=0)
    return Layer(Surface(vertices_mm, triangles), painted, hidden_opacity=hidden)


def side_letters(points_mm: Floats, camera: Camera, size: Size) -> list[tuple[str, float, float]]:
    """L and R beside the head. Seen from the side, only the near one, in a corner."""
    across = camera.axes[:2, 0] * (1, -1)
    if np.linalg.norm(across) < 0.45:
        return [("R" if camera.axes[2, 0] > 0 else "L", 0.06 * size[0], 0.9 * size[1])]
    reach = 0.5 * np.ptp(points_mm[:, 0]) * min(size) / camera.span_mm + 0.06 * min(size)
    middle, step = np.array(size) / 2, reach * across / np.linalg.norm(across)
    ends = np.clip([middle - step, middle + step], 0.04 * np.array(size), 0.96 * np.array(size))
    return [(letter, float(x), float(y)) for letter, (x, y) in zip("LR", ends, strict=True)]


def warm_up() -> None:
    """Compiling takes seconds the first time, which the window's own thread must not spend."""
    ball = balls(np.zeros((1, 3)), 1.0, np.zeros(3))
    camera = Camera(np.eye(3), np.zeros(3), 2.0)
    render([ball, Layer(ball.surface, ball.colours, 0.5)], camera, (2, 2))
