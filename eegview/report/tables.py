"""The tables of a comparison, the same in the window, the report and CSV."""

from collections.abc import Iterable, Sequence

from eegview.evaluation.voi_metrics import VoiMetrics, grade
from eegview.report import wording
from eegview.study.anatomy_items import Voi
from eegview.study.inputs import is_current
from eegview.study.viewed import Viewed, distance_mm

Rows = list[list[str]]
"""The first is the heading."""
MEANINGS = {
    "Side": "a question mark means that it is doubtful",
    "Peak, MNI": "its place in the standard brain, in mm to the right, the front and up",
    "Extent, cm²": "the cortex where the amplitude is over half of its maximum",
    "Explained": "the share of the measured scalp map that the sources reproduce",
    "mm to 1": "the distance to the peak of result 1, and likewise for the others",
}


def glossary(headings: Iterable[str]) -> str:
    return "\n".join(f"{term}: {MEANINGS[term]}." for term in headings if term in MEANINGS)


def column_titles(shown: Sequence[Viewed]) -> list[str]:
    """Each names what sets it apart from the others."""
    results = [one.result for one in shown]
    parts: list[list[str]] = [
        [r.group_name for r in results],
        ["template" if r.setup.head == "template" else "own head" for r in results],
        [r.setup.forward for r in results],
        [f"skull {r.setup.conductivities.skull:g}" for r in results],
        [r.setup.sensors for r in results],
    ]
    titles = []
    for index, result in enumerate(results):
        alike = [r for r in results if (r.method, r.variant) == (result.method, result.variant)]
        words = [part[index] for part in parts if len(set(part)) > 1]
        words += [f"analysed {wording.when(result)}"] * (len({wording.when(r) for r in alike}) > 1)
        words += [result.space] * (len({r.space for r in alike}) > 1)
        words += [
            f"{name} {value}"
            for name, value in result.parameters.items()
            if any(other.parameters.get(name) != value for other in alike)
        ]
        words += ["out of date"] * (not is_current(shown[index].study, result))
        titles.append(", ".join([wording.method_title(result), *words]))
    return titles


def comparison_table(shown: Sequence[Viewed]) -> Rows:
    rows = [["", "Side", "Region", "Peak, MNI", "Extent, cm²", "Explained"]]
    rows[0] += ["mm to 1", *(f"to {n}" for n in range(2, len(shown) + 1))] * (len(shown) > 1)
    for number, (title, one) in enumerate(zip(column_titles(shown), shown, strict=True), 1):
        finding = one.result.finding
        rows.append(
            [
                f"{number}. {title}",
                finding.side + "?" * finding.side_is_doubtful,
                finding.region,
                wording.coordinates(finding.peak_mni_mm),
                f"{finding.extent_cm2:.1f}",
                "" if one.result.variant else f"{max(finding.explained_share, 0):.0%}",
                *(
                    f"{distance_mm(one.result, other.result):.0f}"
                    for other in shown
                    if len(shown) > 1
                ),
            ]
        )
    return rows


def voi_table(shown: Sequence[Viewed]) -> Rows:
    rows = [["", "VOI", "Error, mm", "Dispersion, mm", "Focality", "Brodmann", "Extent inside"]]
    for number, (title, one) in enumerate(zip(column_titles(shown), shown, strict=True), 1):
        for voi, m in one.metrics.items():
            cells = [
                f"{m.le_mm:.1f} ({grade(m.le_mm)})",
                f"{m.sd_mm:.0f}",
                f"{m.focality:.2f}",
                _hit(m),
            ]
            if voi.kind == "eloquent":
                cells = [f"{m.le_mm:.1f} away", "", "", ""]
            rows.append([f"{number}. {title}", voi.name, *cells, _overlap(m)])
    return rows


def voi_lines(one: Viewed) -> list[str]:
    return [*(_voi_line(voi, metrics) for voi, metrics in one.metrics.items()), *margin_lines(one)]


def margin_lines(one: Viewed) -> list[str]:
    return [
        f"“{cut.name}” overlaps “{spared.name}” by {overlap_cm3:.2f} cm³."
        if overlap_cm3
        else f"“{cut.name}” stays {apart_mm:.0f} mm from “{spared.name}”."
        for cut, spared, apart_mm, overlap_cm3 in one.eloquent_margins
    ]


def _voi_line(voi: Voi, m: VoiMetrics) -> str:
    where = f"{m.le_mm:.0f} mm from" if m.le_mm else "inside"
    if voi.kind == "eloquent":
        extent = (
            f"has {m.extent_overlap:.0%} inside it"
            if m.extent_overlap
            else f"stays {m.extent_distance_mm:.0f} mm away"
        )
        return f"The centre is {where} “{voi.name}”. The map's extent {extent}."
    return (
        f"The centre is {where} “{voi.name}” ({grade(m.le_mm)}). Dispersion {m.sd_mm:.0f} mm, "
        f"focality {m.focality:.2f}, Brodmann {_hit(m)}."
    )


def _hit(m: VoiMetrics) -> str:
    return f"{'hit' if m.is_hit else 'miss'} ({m.centre_area})"


def _overlap(m: VoiMetrics) -> str:
    return (
        f"{m.extent_overlap:.0%}"
        if m.extent_overlap
        else f"none, {m.extent_distance_mm:.0f} mm away"
    )
