"""A cohort: a study and a report for each case, and one summary."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import msgspec

from eegview import __version__
from eegview.core.cache import digest, path_digest
from eegview.core.errors import InputError
from eegview.core.files import staged, writing_to
from eegview.core.progress import SILENT, Progress
from eegview.evaluation.voi_metrics import grade
from eegview.inverse.parameters import Value
from eegview.inverse.registry import method_named
from eegview.io.cohorts import Entry
from eegview.report.sheets import write_csv
from eegview.study.items import Setup
from eegview.study.library import SUFFIX
from eegview.study.pipeline import Case, localize_case
from eegview.study.study import Study
from eegview.study.viewed import Viewed
from eegview.study.workers import Failure, run_tasks

# 2,8 and 1,234.5 and 1.234,5: each may be one number or two.
_COMMA_IN_NUMBER = re.compile(r"\d+,\d+|\d{1,3}(,\d{3})+\.\d*|\d{1,3}(\.\d{3})+,\d+")


@dataclass(frozen=True)
class Line:
    method: str
    group: str
    is_dominant: bool
    side: str
    region: str
    peak_mni_mm: tuple[float, float, float]
    polarity: str | None
    le_mm: float | None
    sd_mm: float | None
    focality: float | None
    brodmann_hit: bool | None


@dataclass(frozen=True)
class Outcome:
    name: str
    status: str
    """`done`, `kept` from an earlier run, or `failed`."""
    results: tuple[Line, ...] = ()
    error: str | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Task:
    entry: Entry
    folder: Path
    methods: Mapping[str, Mapping[str, Value]]
    setup: Setup

    @property
    def study(self) -> Path:
        return self.folder / f"{self.entry.name}{SUFFIX}"

    @property
    def report(self) -> Path:
        return self.folder / f"{self.entry.name}.pdf"

    @property
    def receipt(self) -> Path:
        """Written last, under a name that changes with any input."""
        entry = self.entry
        files = (
            entry.recording,
            entry.mri,
            entry.marks,
            entry.voi,
            entry.electrodes and Path(entry.electrodes),
        )
        states = [path_digest(path) for path in files if path and path.exists()]
        return (
            self.study
            / f"batch-{digest(entry, self.methods, self.setup, states, __version__)}.json"
        )


def run_cohort(
    entries: list[Entry],
    folder: Path,
    methods: Mapping[str, Mapping[str, Value]],
    setup: Setup,
    scheduler: str | None = None,
    progress: Progress = SILENT,
) -> list[Outcome]:
    for name, parameters in methods.items():
        method_named(name).complete(parameters)
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
    tasks = [Task(entry, folder.resolve(), methods, setup) for entry in entries]
    outcomes = {task.entry.name: _kept(task) for task in tasks}
    due = [task for task in tasks if outcomes[task.entry.name] is None]
    for index, outcome in run_tasks(run_case, due, scheduler, progress, "Cases") if due else ():
        name = due[index].entry.name
        outcomes[name] = (
            Outcome(name, "failed", error=outcome.cause)
            if isinstance(outcome, Failure)
            else outcome
        )
    ended = [outcome for outcome in outcomes.values() if outcome]
    with writing_to(folder):
        write_csv(summary_rows(ended, list(methods)), folder / "summary.csv")
        lines = [[case.name, *vars(line).values()] for case in ended for line in case.results]
        write_csv([["case", *Line.__annotations__], *lines], folder / "results.csv")
    return ended


def run_case(task: Task) -> Outcome:
    from eegview.report.writing import write_report

    entry = task.entry
    case = Case(entry.recording, task.methods, _times_s(entry.at), entry.marks, task.setup)
    case = replace(case, anatomy=entry.mri, electrodes=entry.electrodes, voi=entry.voi)
    results = localize_case(replace(case, marks_are_events=entry.marks_are_events), task.study)
    study = Study(task.study)
    if entry.description:
        study.edit("Notes", put=[replace(study.notes, description=entry.description)])
    warnings = [
        *(w for result in results for w in result.warnings),
        *write_report(study, task.report),
    ]
    dominant = max(results, key=lambda result: len(result.inputs.spans_s)).group_id
    lines = tuple(_line(Viewed.of(study, result), dominant) for result in results)
    outcome = Outcome(entry.name, "done", lines, warnings=tuple(dict.fromkeys(warnings)))
    with writing_to(task.receipt), staged(task.receipt) as staging:
        staging.write_bytes(msgspec.json.encode(outcome))
    return outcome


def success_rates(
    outcomes: list[Outcome], methods: list[str]
) -> dict[str, dict[str, float | None]]:
    """Over the cases with a VOI, each by its most frequent group."""
    rates = {}
    for method in methods:
        lines = [x for case in outcomes if (x := _dominant(case, method)) and x.le_mm is not None]
        hits = {
            "within_5_mm": sum(grade(line.le_mm or 0) == "good" for line in lines),
            "within_15_mm": sum(grade(line.le_mm or 0) != "far miss" for line in lines),
            "brodmann_hit": sum(bool(line.brodmann_hit) for line in lines),
        }
        shares = {name: count / len(lines) if lines else None for name, count in hits.items()}
        rates[method] = {"cases": len(lines), **shares}
    return rates


def summary_rows(outcomes: list[Outcome], methods: list[str]) -> list[list[str]]:
    """A row a case, like Table 2 of Fernandez-Corazza et al., and then the success rates."""
    parts = ("side", "error, mm", "polarity")
    rows = [["case", *(f"{method} {part}" for method in methods for part in parts), "failure"]]
    for case in outcomes:
        rows.append([case.name])
        for line in (_dominant(case, method) for method in methods):
            error = f"{line.le_mm:.1f}" if line and line.le_mm is not None else ""
            rows[-1] += [line.side, error, line.polarity or ""] if line else [""] * len(parts)
        rows[-1].append(case.error or "")
    rates = success_rates(outcomes, methods)
    for key in ("within_5_mm", "within_15_mm", "brodmann_hit"):
        shares = [f"{r[key]:.0%} of {r['cases']}" if r["cases"] else "" for r in rates.values()]
        rows.append(
            [key.replace("_", " "), *(cell for share in shares for cell in ("", share, "")), ""]
        )
    return rows


def _dominant(case: Outcome, method: str) -> Line | None:
    return next((line for line in case.results if line.is_dominant and line.method == method), None)


def _line(one: Viewed, dominant_id: str) -> Line:
    result, finding, m = one.result, one.result.finding, next(iter(one.metrics.values()), None)
    return Line(
        result.method,
        result.group_name,
        result.group_id == dominant_id,
        finding.side,
        finding.region,
        (
            round(finding.peak_mni_mm[0], 2),
            round(finding.peak_mni_mm[1], 2),
            round(finding.peak_mni_mm[2], 2),
        ),
        finding.polarity,
        le_mm=round(m.le_mm, 2) if m else None,
        sd_mm=round(m.sd_mm, 2) if m else None,
        focality=round(m.focality, 3) if m else None,
        brodmann_hit=m.is_hit if m else None,
    )


def _kept(task: Task) -> Outcome | None:
    try:
        kept = msgspec.json.decode(task.receipt.read_bytes(), type=Outcome)
    except (OSError, msgspec.DecodeError):
        return None
    return replace(kept, status="kept") if task.report.exists() else None


def _times_s(text: str) -> list[float]:
    words = [word.strip(",") for word in re.split(r"[\s;]+", text)]
    if any(map(_COMMA_IN_NUMBER.fullmatch, words)) or (
        re.search(r"\d,\d", text) and "." not in text
    ):
        raise InputError(
            f"The times {text!r} are ambiguous. Write them like 2.8 508.4, with points."
        )
    times = [time for word in words for time in word.split(",") if time]
    if not all(re.fullmatch(r"\d+\.?\d*", time) for time in times):
        raise InputError(f"The times {text!r} are not seconds like 2.8 508.4.")
    return [float(time) for time in times]
