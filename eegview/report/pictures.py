"""Pictures of results. They need neither a display nor OpenGL."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from eegview.anatomy.slices import PLANES
from eegview.core.files import staged, writing_to
from eegview.report import colours, tiles, wording
from eegview.report.painted import Mode, Painted, paint
from eegview.report.tiles import Tile
from eegview.report.topographies import measured_beside_explained
from eegview.signals.average import shown_rows
from eegview.signals.montage import side_of
from eegview.study.study import Study
from eegview.study.viewed import Viewed

_SIZE = 400
_SIDES = {"left": "#17479e", "right": "#b3261e", "midline": "#20262e"}


def save_pictures(study: Study) -> list[Path]:
    """One picture for each result, in the study's folder."""
    folder, paths = study.folder / "pictures", []
    with writing_to(folder):
        folder.mkdir(exist_ok=True)
        for number, result in enumerate(study.results, 1):
            paths.append(folder / Path(f"{number}-{result.method}.png").name)
            title = f"{wording.method_title(result)}: {wording.headline(result)}"
            notice = wording.simulation_notice(study.settings) or ""
            caption = tiles.caption_tile(f"{title}. {notice}", 4 * _SIZE, 36)
            with staged(paths[-1]) as staging:
                tiles.joined([[caption], [result_picture(Viewed.of(study, result))]]).save(staging)
    return paths


def painted_of(
    one: Viewed, threshold: float, time_s: float | None = None, mode: Mode = "frame"
) -> Painted:
    time_s = one.result.time_s if time_s is None else time_s
    threshold = one.result.cut_at(threshold, one.source_map.estimate)
    painted = paint(one.painter, one.source_map.estimate, time_s, threshold, mode)
    assert painted is not None
    return painted


def result_picture(
    one: Viewed, threshold: float = colours.DEFAULT_THRESHOLD, mode: Mode = "frame"
) -> Tile:
    painted, view = painted_of(one, threshold, mode=mode), one.result.finding.side.capitalize()
    row = [tiles.slice_tile(one, painted, plane, _SIZE) for plane in PLANES]
    row.append(tiles.cortex_tile(one, painted, view, _SIZE, with_path=mode == "onset"))
    return tiles.joined([row, [tiles.bar_tile(painted, 4 * _SIZE, 34)]])


def comparison_picture(shown: Sequence[Viewed], titles: Sequence[str], threshold: float) -> Tile:
    """A row for each result: slices, cortex, and the measured scalp map beside the explained."""
    rows, size = [], 280
    for number, (one, title) in enumerate(zip(shown, titles, strict=True), 1):
        painted, view = painted_of(one, threshold), one.result.finding.side.capitalize()
        measured, explained = measured_beside_explained(one.source_map, one.result.time_s)
        caption = f"{number}. {title}: {wording.headline(one.result)}"
        rows.append(
            [tiles.caption_tile(caption, 3 * size, 32), tiles.bar_tile(painted, 3 * size, 32)]
        )
        rows.append([tiles.slice_tile(one, painted, plane, size) for plane in PLANES])
        rows[-1].append(tiles.cortex_tile(one, painted, view, size))
        rows[-1] += [
            tiles.scalp_tile(t, size, measured.limit if measured else None)
            for t in (measured, explained)
        ]
    return tiles.joined(rows)


def average_picture(one: Viewed) -> Tile:
    source_map, (figure, (axes,)) = one.source_map, _figure(1)
    rows = shown_rows([site.unit for site in source_map.sites])
    near = np.abs(source_map.average_times_s - one.result.time_s - 0.05) <= 0.25
    for row in rows:
        line = 1000 * source_map.average_times_s[near], source_map.average[row, near]
        axes.plot(*line, color=_SIDES[side_of(source_map.sites[row])], linewidth=0.6)
    axes.axvline(1000 * one.result.time_s, color="#00a3a3")
    axes.set(xlabel="ms (left blue, right red)", ylabel=source_map.sites[rows[0]].unit)
    axes.invert_yaxis()
    measured = measured_beside_explained(source_map, one.result.time_s)[0]
    return tiles.joined([[_as_tile(figure), tiles.scalp_tile(measured, 300)]])


def waveforms_picture(one: Viewed) -> Tile:
    """Of traced atoms."""
    source_map, (figure, panels) = one.source_map, _figure(len(one.source_map.average))
    for number, (axes, wave) in enumerate(zip(panels, source_map.average, strict=True), 1):
        axes.plot(source_map.average_times_s, -wave, color="black", linewidth=1)
        axes.set_title(str(number))
        axes.set_axis_off()
    return _as_tile(figure)


def _figure(panels: int) -> tuple[Figure, Sequence[Axes]]:
    figure = Figure(figsize=(8, 2), dpi=150, layout="constrained")
    return figure, figure.subplots(1, panels, sharey=True, squeeze=False)[0]


def _as_tile(figure: Figure) -> Tile:
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
