"""Maps, VOIs, tables, marks and films for other programs."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from eegview.anatomy.masks import on_grid_of
from eegview.core.errors import InputError
from eegview.core.files import staged, writing_to
from eegview.core.progress import SILENT, Progress
from eegview.io.gifti import write_shape, write_surface
from eegview.io.images.nifti import NIFTI_SUFFIXES, write_nifti
from eegview.io.marks import write_marks
from eegview.report import colours
from eegview.report.navigation import map_on_t1, write_navigation_series
from eegview.report.painted import Mode
from eegview.report.sheets import write_csv
from eegview.study.anatomy_items import TEMPLATE, Scan, Voi
from eegview.study.exchange import annotations_of
from eegview.study.inputs import is_current
from eegview.study.items import Result
from eegview.study.linking import open_linked_recording
from eegview.study.scans import load_space
from eegview.study.study import Study
from eegview.study.viewed import Viewed, compared_results, distance_mm, main_of
from eegview.study.vois import mask_of, surface_of


@dataclass(frozen=True)
class Export:
    study: Study
    path: Path
    result: Result | None = None
    """None stands for all, or where only one fits, for the one that speaks for the case."""
    threshold: float = colours.DEFAULT_THRESHOLD
    mode: Mode = "fixed"
    is_anonymous: bool = False

    @property
    def all(self) -> list[Viewed]:
        return [
            Viewed.of(self.study, r) for r in ([self.result] if self.result else self.study.results)
        ]

    @property
    def one(self) -> Viewed:
        if not self.study.results:
            raise InputError(f"The study {self.study.folder} has no result. Run a method first.")
        results = [self.result] if self.result else compared_results(self.study)
        return main_of([Viewed.of(self.study, result) for result in results])

    def named(self, stem: str, suffix: str) -> Path:
        """A file in the folder `path`."""
        self.path.mkdir(parents=True, exist_ok=True)
        return self.path / (re.sub(r"[^\w.-]+", "-", stem)[:80].strip("-") + suffix)

    def stem_of(self, one: Viewed) -> str:
        result = one.result
        return f"{self.study.results.index(result) + 1}-{result.method}-{result.variant}".strip("-")


Written = tuple[list[Path], list[str]]
"""Files and warnings."""


def export(job: Export, kind: str, progress: Progress = SILENT) -> Written:
    with writing_to(job.path):
        files, warnings = EXPORTS[kind](job, progress)
    if not files:
        raise InputError(f"The study {job.study.folder} has nothing of that kind to export.")
    if kind != "marks" and any(not is_current(job.study, one.result) for one in job.all):
        warnings.append("A result is out of date: its inputs have changed since it was computed.")
    return files, warnings


def _nifti(job: Export, progress: Progress) -> Written:
    if job.path.name.lower().endswith(NIFTI_SUFFIXES):
        write_nifti(map_on_t1(job.one), job.path)
        return [job.path], []
    files = []
    for done, one in enumerate(job.all):
        progress.report(done / len(job.all), "Writing the maps")
        files.append(job.named(job.stem_of(one) + "-mni" * one.head.is_template, ".nii.gz"))
        write_nifti(map_on_t1(one), files[-1])
    for number, voi in enumerate(job.study.all(Voi), 1):
        t1 = job.study.get(Scan, voi.frame)
        space = load_space(job.study.folder, t1, None if t1 else TEMPLATE)
        files.append(job.named(f"voi-{number}-{voi.name}" + "-mni" * (t1 is None), ".nii.gz"))
        write_nifti(on_grid_of(mask_of(voi), space.t1), files[-1])
    return files, []


def _gifti(job: Export, progress: Progress) -> Written:
    files = []
    for one in job.all:
        values = one.painter.vertices(one.source_map.estimate.at(one.result.time_s))
        parts = np.split(values, [one.head.left_vertex_count])
        whose = "mni" if one.head.is_template else one.result.setup.head[:8]
        for side, surface, part in zip(("lh", "rh"), one.head.hemispheres, parts, strict=True):
            files.append(job.named(f"{side}.white-{whose}", ".surf.gii"))
            write_surface(surface, files[-1])
            files.append(job.named(f"{side}.{job.stem_of(one)}-{whose}", ".shape.gii"))
            write_shape(part, files[-1])
    for number, voi in enumerate(job.study.all(Voi), 1):
        if skin := surface_of(voi):
            files.append(job.named(f"voi-{number}-{voi.name}", ".surf.gii"))
            write_surface(skin, files[-1])
    return list(dict.fromkeys(files)), []


def _csv(job: Export, progress: Progress) -> Written:
    shown = job.all
    results: list[Sequence[object]] = [
        (
            *("result", "method", "group", "head", "time_s", "side", "region"),
            *(f"{frame}_{axis}_mm" for frame in ("peak", "mni") for axis in "xyz"),
            *("extent_cm2", "explained_variance", "confidence_cm3", "warnings"),
        )
    ]
    vois: list[Sequence[object]] = [
        (
            "result",
            "voi",
            "le_mm",
            "sd_mm",
            "focality",
            "brodmann_hit",
            "extent_mm",
            "extent_overlap",
        )
    ]
    for one in shown:
        r, f, stem = one.result, one.result.finding, job.stem_of(one)
        results.append(
            (
                *(stem, r.method, r.group_name, "template" if one.t1 is None else "own", r.time_s),
                *(f.side, f.region, *f.peak_mm, *f.peak_mni_mm, f.extent_cm2, f.explained_share),
                *(f.confidence.volume_cm3 if f.confidence else "", " ".join(r.warnings)),
            )
        )
        vois += [
            (
                stem,
                voi.name,
                m.le_mm,
                m.sd_mm,
                m.focality,
                m.is_hit,
                m.extent_distance_mm,
                m.extent_overlap,
            )
            for voi, m in one.metrics.items()
        ]
    if job.path.suffix.lower() == ".csv":
        return [write_csv(results, job.path)], []
    distances: list[Sequence[object]] = [("mm", *map(job.stem_of, shown))]
    distances += [
        (job.stem_of(a), *(distance_mm(a.result, b.result) for b in shown)) for a in shown
    ]
    sheets = {"results": results, "distances": distances, "vois": vois}
    return [
        write_csv(rows, job.named(name, ".csv")) for name, rows in sheets.items() if rows[1:]
    ], []


def _marks(job: Export, progress: Progress) -> Written:
    path = job.path if job.path.suffix else job.named("marks", ".csv")
    write_marks(path, annotations_of(job.study), open_linked_recording(job.study))
    return [path], []


def _dicom(job: Export, progress: Progress) -> Written:
    return [job.path], write_navigation_series(
        job.one, job.threshold, job.is_anonymous, job.path, progress
    )


def _film(job: Export, progress: Progress) -> Written:
    from eegview.report.films import write_film

    write_film(job.one, job.threshold, job.mode, _ending(job.path, ".mp4"), progress)
    return [job.path], []


def _filmstrip(job: Export, progress: Progress) -> Written:
    from eegview.report.films import filmstrip

    with staged(_ending(job.path, ".png")) as staging:
        filmstrip(job.one, job.threshold, job.mode).save(staging)
    return [job.path], []


def _ending(path: Path, suffix: str) -> Path:
    if path.suffix.lower() != suffix:
        raise InputError(f"{path}: end the name in {suffix}.")
    return path


EXPORTS: dict[str, Callable[[Export, Progress], Written]] = {
    "nifti": _nifti,
    "gifti": _gifti,
    "csv": _csv,
    "marks": _marks,
    "dicom": _dicom,
    "film": _film,
    "filmstrip": _filmstrip,
}
