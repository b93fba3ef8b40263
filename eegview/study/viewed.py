"""A result with all that is needed to draw it and to measure it."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from eegview.anatomy.head import Head
from eegview.anatomy.painting import Painter, painter_for
from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.evaluation.voi_metrics import Target, VoiMetrics
from eegview.study.anatomy_items import Scan, Voi
from eegview.study.inputs import is_current
from eegview.study.items import Comparison, Result
from eegview.study.scans import Space, frame_of, load_space
from eegview.study.source_map import SourceMap
from eegview.study.study import Study
from eegview.study.vois import mask_of, vois_in

MOST_COMPARED = 6


@dataclass(frozen=True, eq=False)
class Viewed:
    """Making one only reads the study's items; its files are read on first use, in any thread."""

    study: Study
    result: Result
    t1: Scan | None
    vois: tuple[Voi, ...]

    @staticmethod
    def of(study: Study, result: Result) -> "Viewed":
        frame = frame_of(study, result.setup.head)
        drawn = tuple(voi for voi in vois_in(study, frame) if all(voi.mask.shape))
        return Viewed(study, result, study.get(Scan, frame), drawn)

    @cached_property
    def space(self) -> Space:
        return load_space(self.study.folder, self.t1, self.result.setup.head)

    @property
    def head(self) -> Head:
        assert self.space.head is not None
        return self.space.head

    @cached_property
    def source_map(self) -> SourceMap:
        return self.study.load_map(self.result)

    @property
    def painter(self) -> Painter:
        return painter_for(self.head, self.result.space)

    @cached_property
    def metrics(self) -> dict[Voi, VoiMetrics]:
        """Resections first."""
        if not self.vois:
            return {}
        amplitudes = self.source_map.estimate.amplitudes_at(self.result.time_s)
        given = amplitudes, self.head.sources(self.result.space), self.result.finding.centre_mm
        ordered = sorted(
            self.vois, key=lambda voi: (voi.kind != "resection", voi.kind == "eloquent")
        )
        return {voi: target_of(voi, self.head).measure(*given) for voi in ordered}

    @cached_property
    def voi_distances_mm(self) -> dict[Voi, Floats]:
        """From each source."""
        return {
            v: target_of(v, self.head).distances_mm(self.source_map.positions_mm) for v in self.vois
        }

    @cached_property
    def eloquent_margins(self) -> list[tuple[Voi, Voi, float, float]]:
        """Each resection and eloquent VOI, with their distance in mm and overlap in cm³."""
        return [
            (cut, spared, *target_of(spared, self.head).against(mask_of(cut)))
            for cut in self.vois
            for spared in self.vois
            if (cut.kind, spared.kind) == ("resection", "eloquent")
        ]

    def robustness_errors_mm(self) -> Floats | None:
        """The localization error for each pair of conductivities, against the first VOI."""
        if not self.result.robustness or not self.metrics:
            return None
        centres_mm = np.array([finding.centre_mm for finding in self.result.robustness])
        return target_of(next(iter(self.metrics)), self.head).distances_mm(centres_mm).reshape(3, 3)


@lru_cache(maxsize=8)
def target_of(voi: Voi, head: Head) -> Target:
    return Target(mask_of(voi), head)


def compared_results(study: Study) -> list[Result]:
    """Those that the user has put side by side, or else the newest."""
    chosen = study.get(Comparison, Comparison.id) or Comparison(())
    results = [result for key in chosen.result_ids if (result := study.get(Result, key))]
    return results or study.results[-MOST_COMPARED:]


def compare(study: Study, results: list[Result]) -> None:
    if len(results) > MOST_COMPARED:
        raise InputError(f"Up to {MOST_COMPARED} results fit side by side. Untick one first.")
    study.edit("Compare", put=[Comparison(tuple(r.id for r in results))], undoable=False)


def distance_mm(one: Result, other: Result) -> float:
    """Between the peaks; in MNI space where the heads differ."""
    key = "peak_mm" if one.setup.head == other.setup.head else "peak_mni_mm"
    return float(
        np.linalg.norm(np.subtract(getattr(one.finding, key), getattr(other.finding, key)))
    )


def main_of(shown: list[Viewed]) -> Viewed:
    """The result that speaks for the case: current, a consensus, of the most frequent group."""

    def rank(one: Viewed) -> tuple[object, ...]:
        result = one.result
        is_usable = is_current(one.study, result) and not result.variant
        return is_usable, len(result.inputs.spans_s), result.method == "consensus"

    return max(shown, key=rank)
