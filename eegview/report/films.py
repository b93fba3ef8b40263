"""The spread of a discharge as a filmstrip and as a film."""

from pathlib import Path

import numpy as np

from eegview.anatomy.slices import PLANES
from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.core.files import staged, writing_to
from eegview.core.progress import Progress
from eegview.report import tiles, wording
from eegview.report.painted import Mode
from eegview.report.pictures import painted_of
from eegview.report.topographies import measured_beside_explained
from eegview.study.viewed import Viewed

_FILM_SIZE = 400
_FRAMES_A_SECOND = 10
_STRIP_OFFSETS_S = np.array([-0.016, -0.008, 0, 0.008, 0.016, 0.024, 0.04, 0.06])
_FILM_SPAN_S = (-0.04, 0.11)


def filmstrip(one: Viewed, threshold: float, mode: Mode = "frame") -> tiles.Tile:
    estimate, size = one.source_map.estimate, 240
    columns = np.unique([estimate.index_at(one.result.time_s + s) for s in _STRIP_OFFSETS_S])
    rows: list[list[tiles.Tile]] = [[], [], [], []]
    for time_s in _times_s(one)[columns]:
        painted = painted_of(one, threshold, time_s, mode)
        rows[0].append(tiles.caption_tile(wording.milliseconds(time_s), size, 34))
        rows[1].append(tiles.cortex_tile(one, painted, one.result.finding.side.capitalize(), size))
        rows[2].append(tiles.slice_tile(one, painted, PLANES[0], size))
        rows[3].append(
            tiles.caption_tile(
                f"to {wording.short_number(painted.limits[1])} {painted.unit}", size, 26
            )
        )
    return tiles.joined(rows)


def write_film(one: Viewed, threshold: float, mode: Mode, path: Path, progress: Progress) -> None:
    """H.264 in MP4, with the pixel format that presentation software needs."""
    import imageio_ffmpeg

    times_s = _times_s(one)
    lags_s = times_s - one.result.time_s
    if one.result.variant != "trace":
        times_s = times_s[(lags_s >= _FILM_SPAN_S[0]) & (lags_s <= _FILM_SPAN_S[1])]
    rate = 1 if one.result.variant == "trace" else _FRAMES_A_SECOND
    size = _frame(one, threshold, mode, times_s[0]).size
    with writing_to(path), staged(path) as staging:
        staging.touch()
        options = ["-movflags", "+faststart", "-f", "mp4"]
        writer = imageio_ffmpeg.write_frames(
            str(staging), size, fps=rate, quality=7, macro_block_size=2, output_params=options
        )
        try:
            writer.send(None)
            for done, time_s in enumerate(times_s):
                progress.report(done / len(times_s), "Filming")
                writer.send(_frame(one, threshold, mode, time_s).tobytes())
        finally:
            writer.close()
        if not staging.stat().st_size:
            raise InputError(f"{path}: the film could not be encoded. Check the folder's space.")


def _times_s(one: Viewed) -> Floats:
    if one.source_map.estimate.is_static:
        raise InputError(
            f"{wording.method_title(one.result)} has one map for the whole discharge, so there is "
            "no spread to show. Choose another result."
        )
    return one.source_map.estimate.times_s


def _frame(one: Viewed, threshold: float, mode: Mode, time_s: float) -> tiles.Tile:
    painted, size = painted_of(one, threshold, time_s, mode), _FILM_SIZE
    measured = measured_beside_explained(one.source_map, time_s)[0]
    limit = float(np.abs(one.source_map.measured).max()) if mode == "fixed" else None
    title = f"{wording.method_title(one.result)} {wording.at_cursor(one.result, time_s)}"
    return tiles.joined(
        [
            [tiles.caption_tile(title, 3 * size, 48)],
            [tiles.cortex_tile(one, painted, view, size) for view in ("Left", "Above", "Right")],
            [
                *(tiles.slice_tile(one, painted, plane, size) for plane in PLANES[:2]),
                tiles.scalp_tile(measured, size, limit),
            ],
            [tiles.bar_tile(painted, 3 * size, 32)],
        ]
    )
