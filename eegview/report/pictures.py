"""Pictures of results. They need neither a display nor OpenGL."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from eegview.anatomy.head import Head, Hemisphere
from eegview.anatomy.painting import painter_for
from eegview.anatomy.slices import PLANES, Plane
from eegview.anatomy.surface import Surface
from eegview.anatomy.volume import Volume
from eegview.core.arrays import Array, Point
from eegview.core.errors import InputError
from eegview.core.files import staged
from eegview.report import colours, wording
from eegview.report.camera import camera_on, view_axes
from eegview.report.rendering import Layer, render
from eegview.study.items import Result
from eegview.study.scans import load_head
from eegview.study.study import Study


def save_pictures(study: Study) -> list[Path]:
    """One picture for each result, in the study's folder."""
    folder = study.folder / "pictures"
    paths = []
    try:
        folder.mkdir(exist_ok=True)
        for number, result in enumerate(study.results, 1):
            paths.append(folder / Path(f"{number}-{result.method}.png").name)
            head = load_head(study.folder, result.setup.head)
            with staged(paths[-1]) as staging:
                result_figure(study, result, head).savefig(staging, dpi=110)
    except OSError as error:
        raise InputError(f"Could not save pictures to {folder}: {error.strerror}.") from error
    return paths


def result_figure(study: Study, result: Result, head: Head) -> Figure:
    source_map = study.load_map(result)
    values = source_map.estimate.at(result.time_s)
    painter = painter_for(head, result.space)
    highest = float(painter.volume(values).data.max())
    limits = colours.DEFAULT_THRESHOLD * highest, highest
    figure = Figure(figsize=(13, 3.9), facecolor="black", layout="constrained")
    *slice_axes, cortex_axes = figure.subplots(1, 4)
    for axes, plane in zip(slice_axes, PLANES, strict=True):
        _draw_slice(axes, plane, head.t1, painter.volume(values), limits, result.finding.peak_mm)
    under = colours.cortex_colours(head.sulcal_depth)
    painted = colours.with_map(under, painter.vertices(values), *limits, opacity=1)
    _draw_cortex(cortex_axes, head.cortex, painted, result.finding.side)
    scale = ScalarMappable(Normalize(*limits), ListedColormap(colours.HEAT / 255))
    bar = figure.colorbar(scale, ax=cortex_axes, shrink=0.7)
    bar.set_label(source_map.estimate.unit, color="white")
    bar.ax.tick_params(colors="white")
    lines = [
        f"{wording.method_title(result)}: {wording.headline(result)}",
        " · ".join(wording.details(result, study.settings)[:3]),
        wording.simulation_notice(study.settings) or "",
    ]
    figure.suptitle("\n".join(lines), color="white", fontsize=10, parse_math=False)
    return figure


def _draw_slice(
    axes: Axes, plane: Plane, t1: Volume, overlay: Volume, limits: tuple[float, float], at_mm: Point
) -> None:
    pixels_mm = plane.pixels_mm(t1.bounds_mm, at_mm[plane.normal], 0.7)
    under = colours.grey(t1.sample(pixels_mm), *t1.display_range)
    image = colours.with_map(under, overlay.sample(pixels_mm), *limits, opacity=0.8)
    axes.imshow(image, origin="lower", extent=plane.extent_mm(t1.bounds_mm))
    axes.plot(at_mm[plane.across], at_mm[plane.up], "+", color="cyan", markersize=12)
    _label(axes, plane.side_letters, plane.name)


def _draw_cortex(axes: Axes, cortex: Surface, vertex_colours: Array, side: Hemisphere) -> None:
    camera = camera_on(cortex.vertices_mm, view_axes(side.capitalize()))
    axes.imshow(render([Layer(cortex, vertex_colours)], camera, (700, 640)).image)
    _label(axes, ("P", "A") if side == "right" else ("A", "P"), f"{side.capitalize()} hemisphere")


def _label(axes: Axes, letters: tuple[str, str], title: str) -> None:
    axes.set_axis_off()
    axes.set_title(title, color="white", fontsize=9)
    for x, letter in zip((0.03, 0.97), letters, strict=True):
        axes.text(
            x, 0.5, letter, color="white", weight="bold", ha="center", transform=axes.transAxes
        )
