"""What is drawn with a map besides its colours: the confidence region, a path, rival sources."""

from itertools import pairwise

import numpy as np

from eegview.core.arrays import Floats
from eegview.evaluation.propagation import peak_path
from eegview.report import wording
from eegview.report.rendering import Layer, balls
from eegview.study.items import Result
from eegview.study.source_map import SourceMap

_WHITE = np.full(3, 255)
_DOT_EVERY_MM = 2.5
Station = tuple[str, Floats]


def path_of(result: Result, source_map: SourceMap, with_peaks: bool) -> list[Station]:
    """Traced atoms by their numbers; else, if asked for, the peak's places by their times."""
    if result.variant == "trace":
        return [(str(n), np.array(s.position_mm)) for n, s in enumerate(result.finding.sources, 1)]
    if not with_peaks or source_map.estimate.is_static:
        return []
    path = peak_path(source_map.estimate, source_map.positions_mm)
    return [(wording.milliseconds(time_s), place_mm) for time_s, place_mm in path]


def rivals_of(result: Result) -> list[Station]:
    return [
        (wording.title_of(member.method), np.array(member.peak_mm))
        for member in result.finding.members
        if not member.agrees
    ]


def result_layers(result: Result, path: list[Station]) -> list[Layer]:
    layers = []
    if region := result.finding.confidence:
        layers.append(Layer(region.surface, _WHITE, 0.25, 0.12))
    if stations := [*path, *rivals_of(result)]:
        layers.append(balls(np.array([place_mm for _, place_mm in stations]), 2.5, _WHITE, 0.7))
    legs = [
        np.linspace(start, end, int(np.linalg.norm(end - start) / _DOT_EVERY_MM) + 2)
        for (_, start), (_, end) in pairwise(path)
    ]
    return [*layers, balls(np.vstack(legs), 0.9, _WHITE, 0.6)] if legs else layers
