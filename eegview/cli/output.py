"""What a command hands back for printing, and its progress on standard error."""

import sys
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from eegview.core.progress import Progress
from eegview.report import wording
from eegview.report.tables import voi_lines
from eegview.study.items import Result
from eegview.study.study import Study
from eegview.study.viewed import Viewed


@dataclass(frozen=True)
class Outcome:
    document: dict[str, Any]
    lines: Sequence[str]
    warnings: Sequence[str] = ()
    then_open: Path | None = None


def console_progress() -> Progress:
    """Prints each step once."""
    seen = set()

    def show(share: float, text: str) -> None:
        if text not in seen:
            seen.add(text)
            print(f"{share:4.0%} {text}", file=sys.stderr, flush=True)

    return Progress(show)


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def results_outcome(study: Study, results: Sequence[Result]) -> Outcome:
    lines, viewed = [], [Viewed.of(study, result) for result in results]
    for result, one in zip(results, viewed, strict=True):
        lines.append(f"{wording.method_title(result)}: {wording.headline(result)}")
        lines += [
            f"  {line}" for line in (*wording.details(result, study.settings), *voi_lines(one))
        ]
    notice = wording.simulation_notice(study.settings)
    return Outcome(
        {"study": str(study.folder), "results": [_result_document(one) for one in viewed]},
        [*lines, *wording.CAUTIONS, f"Study: {study.folder}"],
        [*([notice] if notice else []), *(text for result in results for text in result.warnings)],
    )


def _result_document(one: Viewed) -> dict[str, Any]:
    result, finding = one.result, one.result.finding
    document: dict[str, Any] = {
        "method": result.method,
        "group": result.group_name,
        "time_s": result.time_s,
        "peak_mm": [round(value, 2) for value in finding.peak_mm],
        "peak_mni_mm": [round(value, 2) for value in finding.peak_mni_mm],
        "side": finding.side,
        "region": finding.region,
        "seconds": round(result.seconds, 4),
        "extent_cm2": round(finding.extent_cm2, 2),
        "explained_variance": round(finding.explained_share, 4),
        "polarity": finding.polarity,
        "sources": [asdict(source) for source in finding.sources],
        "facts": finding.facts,
    }
    if metrics := next(iter(one.metrics.values()), None):
        measures = {
            name: round(getattr(metrics, name), 3) for name in ("le_mm", "sd_mm", "focality")
        }
        document["metrics"] = measures | {"brodmann_hit": metrics.is_hit}
    if finding.members:
        document["consensus"] = not finding.is_contested
        document["members"] = [asdict(member) for member in finding.members]
    if region := finding.confidence:
        document["confidence"] = asdict(region) | {"volume_cm3": round(region.volume_cm3, 2)}
    if result.robustness:
        document["peak_shifts_mm"] = wording.peak_shifts_mm(result).round(1).tolist()
    return document
