"""Square pictures of a result, from which reports, filmstrips and films are put together."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from eegview.anatomy.outlines import mask_outline, surface_outline
from eegview.anatomy.slices import Plane
from eegview.core.arrays import Array, Floats
from eegview.core.resources import package_file
from eegview.report import colours
from eegview.report.anatomy_layers import voi_layers
from eegview.report.camera import camera_on, legible_labels, view_axes
from eegview.report.map_layers import path_of, result_layers, rivals_of
from eegview.report.painted import Painted
from eegview.report.rendering import Layer, render, side_letters
from eegview.report.slicing import Backdrop, head_outlines
from eegview.report.topographies import Topography
from eegview.report.wording import short_number
from eegview.study.viewed import Viewed
from eegview.study.vois import mask_of

Tile = Image.Image
_SLICE_SPAN = 1.28
"""Of the cortex's length."""


def slice_tile(
    one: Viewed, painted: Painted | None, plane: Plane, size: int, with_head: bool = False
) -> Tile:
    """Through the peak, with the patient's left on the left."""
    finding, cortex_mm, t1 = one.result.finding, one.head.cortex.vertices_mm, one.space.t1
    half_mm, level_mm = (
        _SLICE_SPAN * np.ptp(cortex_mm, axis=0).max() / 2,
        finding.peak_mm[plane.normal],
    )
    middle_mm = (cortex_mm.min(axis=0) + cortex_mm.max(axis=0)) / 2
    pixel_mm, axes = 2 * half_mm / size, [plane.across, plane.up]
    pixels_mm = plane.pixels_mm(
        np.array([middle_mm - half_mm, middle_mm + half_mm]), level_mm, pixel_mm
    )
    image = Backdrop(t1, t1.display_range).image(pixels_mm)
    tile = Image.fromarray((painted.over_slice(image, pixels_mm) if painted else image)[::-1])
    draw = ImageDraw.Draw(tile)

    def lines(ends_mm: Floats, colour: str, width: int = 2) -> None:
        for ends in (ends_mm - middle_mm[axes]) / pixel_mm * (1, -1) + size / 2:
            draw.line(ends.ravel().tolist(), colour, width)

    for surface, colour in head_outlines(one.head) if with_head else ():
        lines(surface_outline(surface, plane, level_mm), colour, 1)
    if painted:
        for voi in one.vois:
            lines(mask_outline(mask_of(voi), plane, level_mm), colours.VOIS[voi.kind])
        if finding.confidence:
            lines(surface_outline(finding.confidence.surface, plane, level_mm), "white", 1)
        cross_mm = np.array([[[-4, 0], [4, 0]], [[0, -4], [0, 4]]])
        lines(np.array(finding.peak_mm)[axes] + cross_mm, "cyan")
    for x, letter in zip((0.04, 0.96), plane.side_letters, strict=True):
        write(tile, x * size, size / 2, letter, size / 16)
    if plane.normal == 0:
        write(tile, 0.85 * size, 0.05 * size, finding.side.capitalize(), size / 18)
    return tile


def cortex_tile(
    one: Viewed, painted: Painted, view: str, size: int, with_path: bool = False
) -> Tile:
    cortex, path = one.head.cortex, path_of(one.result, one.source_map, with_path)
    surface = Layer(cortex, painted.over_cortex(colours.cortex_colours(one.head.sulcal_depth)))
    layers = [surface, *voi_layers(one.vois), *result_layers(one.result, path)]
    return rendered_tile(layers, view, size, [*path, *rivals_of(one.result)])


def rendered_tile(
    layers: Sequence[Layer], view: str, size: int, labels: Sequence[tuple[str, Floats]] = ()
) -> Tile:
    framed_mm = layers[0].surface.vertices_mm
    camera = camera_on(framed_mm, view_axes(view))
    tile = Image.fromarray(render(layers, camera, (2 * size, 2 * size)).image).reduce(2)
    for letter, x, y in side_letters(framed_mm, camera, (size, size)):
        write(tile, x, y, letter, size / 16)
    for text, x, y in legible_labels(labels, camera, (size, size), size / 26):
        write(tile, x, y, text, size / 26)
    return tile


def scalp_tile(topography: Topography | None, size: int, limit: float | None = None) -> Tile:
    tile = Image.new("RGB", (size, size))
    if topography is None:
        return tile
    scalp_map, inner, limit = topography.scalp_map, round(0.74 * size), limit or topography.limit
    image = colours.voltage_colours(scalp_map.image(topography.values)[::-1], limit)
    disc, corner = Image.fromarray(image).resize((inner, inner)), (size - inner) // 2
    tile.paste(disc, (corner, corner), disc)
    draw, head = ImageDraw.Draw(tile), inner / 2 / scalp_map.radius
    draw.circle((size / 2, size / 2), head, outline="grey", width=2)
    nose = size / 2 + head * np.array([-0.14, -0.99, 0, -1.15, 0.14, -0.99])
    draw.line(nose.tolist(), "grey", 2)
    for x, y in size / 2 + head * scalp_map.electrodes_xy * (1, -1):
        draw.circle((x, y), size / 220, "black")
    for x, letter in ((0.06, "L"), (0.94, "R")):
        write(tile, x * size, size / 2, letter, size / 16)
    write(tile, size / 2, 0.05 * size, topography.caption, size / 16)
    write(
        tile,
        size / 2,
        0.94 * size,
        f"{short_number(-limit)} (blue) to {short_number(limit)} {topography.unit}",
        size / 18,
    )
    return tile


def bar_tile(painted: Painted, width: int, height: int) -> Tile:
    tile, (table, limits, unit) = Image.new("RGB", (width, height)), painted.scale
    tile.paste(_stretched(table, width // 3, height // 2), (width // 3, height // 4))
    write(tile, width / 3 - 8, height / 2, short_number(limits[0]), 0.6 * height, "rm")
    write(
        tile, 2 * width / 3 + 8, height / 2, f"{short_number(limits[1])} {unit}", 0.6 * height, "lm"
    )
    return tile


def joined(rows: Sequence[Sequence[Tile]]) -> Tile:
    width = max(sum(tile.width for tile in row) for row in rows)
    sheet, top = Image.new("RGB", (width, sum(row[0].height for row in rows))), 0
    for row in rows:
        for tile, left in zip(row, np.cumsum([0, *(tile.width for tile in row)]), strict=False):
            sheet.paste(tile, (int(left), top))
        top += row[0].height
    return sheet


def caption_tile(text: str, width: int, height: int) -> Tile:
    tile = Image.new("RGB", (width, height))
    size = min(0.62 * height, 1.7 * width / max(len(text), 1))
    write(tile, width / 2, height / 2, " ".join(text.split()), size)
    return tile


def write(tile: Tile, x: float, y: float, text: str, size: float, anchor: str = "mm") -> None:
    font = _font(max(round(size), 6))
    ImageDraw.Draw(tile).text(
        (x, y), text, "white", font, anchor, stroke_width=1, stroke_fill="black"
    )


def _stretched(table: Array, width: int, height: int) -> Tile:
    return Image.fromarray(table[None]).resize((width, height))


@cache
def _font(size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(package_file("matplotlib", "mpl-data/fonts/ttf/DejaVuSans.ttf"), size)
