"""Findings in words, the same in the window and on the command line."""

import html
import math
import statistics
from datetime import datetime, timedelta

import numpy as np

from eegview.anatomy.head import Head
from eegview.core.arrays import Floats, Point, as_point
from eegview.core.errors import count_of
from eegview.inverse.registry import METHODS
from eegview.study.atom_tracing import STEP_S
from eegview.study.items import FORWARD_MODELS, Result, Settings
from eegview.study.placement import Placement

DISCLAIMER = (
    "eegview is research software, not a certified medical device. It has not been clinically "
    "validated, and must not be the sole basis of a diagnosis or an operation."
)
CAUTIONS = (
    "Spikes map the irritative zone, which may not be the epileptogenic zone.",
    "Agreement is not accuracy: in three of six patients of Zwoliński et al., all methods agreed "
    "on a place outside the surgical zone.",
    "The confidence region and the extents are calibrated in simulation only.",
)
REMOVED_FROM_REPORT = (
    "Removed: the names of the study, the patient and the files, all dates, the case description "
    "and the conclusion. The names of groups and VOIs are kept, and an MRI may still show a face."
)
REMOVED_FROM_DICOM = (
    "Removed: the patient's and the study's names, IDs and dates, and the link to the source's "
    "frame of reference. The MRI may still show a face."
)
VOI_TERMS = (
    "Dispersion: the whole map's typical distance from the VOI. Focality: 1 if all of it is within "
    "5 mm. Brodmann hit: its centre is in an area that the VOI takes in."
)
ROBUSTNESS_STEPS = ("−15 %", "0", "+15 %")
_NAMED_WITHIN_MM = 5.0


def short_number(value: float) -> str:
    return (f"{value:.0f}" if 100 <= abs(value) < 1e6 else f"{value:.3g}").replace("-", "−")


def coordinates(point_mm: Point) -> str:
    return "(" + ", ".join(f"{round(value):d}" for value in point_mm).replace("-", "−") + ")"


def milliseconds(time_s: float) -> str:
    return f"{round(time_s * 1000):+d} ms".replace("-", "−").replace("+0 ", "0 ")


def title_of(method: str) -> str:
    return METHODS[method].title if method in METHODS else method


def method_title(result: Result) -> str:
    if result.variant == "trace":
        return "Traced atoms"
    phases = {"peaks": "Peaks", "rising": "Rising phases", "whole": "Whole spikes"}
    title = title_of(result.method)
    return f"{phases[result.variant]}: how often, by {title}" if result.variant else title


def at_cursor(result: Result, time_s: float) -> str:
    if result.variant == "trace":
        return f"at atom {max(round(time_s / STEP_S), 0) + 1}"
    return when(result) if result.window_s else f"at {milliseconds(time_s)}"


def plain_tip(text: str) -> str:
    """Qt would read markup in a tooltip, so what users typed is escaped."""
    return f"<p>{html.escape(text)}</p>".replace("\n", "<br>")


def is_pooled(result: Result) -> bool:
    return result.setup.signal != "average" or result.inputs.kind == "discharge"


def when(result: Result) -> str:
    if is_pooled(result):
        return {
            "svd": "of the first SVD component",
            "atoms": "of the atoms",
            "atoms-svd": "of the atoms' first SVD component",
        }.get(result.setup.signal, "over the whole epochs")
    if result.window_s and result.window_s[0] == result.window_s[1]:
        return f"at {milliseconds(result.window_s[0])}"
    if result.window_s:
        return f"from {milliseconds(result.window_s[0])} to {milliseconds(result.window_s[1])}"
    return f"at {milliseconds(result.time_s)}"


def clock(start: datetime, time_s: float, decimals: int = 0) -> str:
    moment = start + timedelta(seconds=time_s + 0.5 * 10**-decimals * bool(decimals))
    return moment.strftime("%H:%M:%S.%f")[: 9 + decimals].rstrip(".")


def headline(result: Result) -> str:
    finding = result.finding
    doubt = " (side uncertain)" if finding.side_is_doubtful else ""
    if finding.is_contested:
        return f"No consensus; likeliest {finding.side} {finding.lobe}{doubt}"
    return f"{finding.side.capitalize()} {finding.lobe}{doubt}"


def details(result: Result, settings: Settings) -> list[str]:
    finding = result.finding
    shares = ", ".join(
        f"{share:.0%} {lobe}" for lobe, share in finding.lobe_shares if share >= 0.05
    )
    inputs = result.inputs
    used = (
        count_of(len(inputs.atoms), "atom")
        if inputs.atoms
        else count_of(len(inputs.spans_s), "mark")
    )
    lines = [
        f"{used} of “{result.group_name}”; map {when(result)}",
        f"Hot spot: {finding.region}; {shares}"
        if finding.lobe == finding.lobe_shares[0][0]
        else f"Most methods: {finding.region}; their summed map's hot spot is {shares}",
        f"Peak: MNI {coordinates(finding.peak_mni_mm)}, {finding.peak_region}",
    ]
    lines += source_lines(result)
    for member in finding.members if finding.is_contested else ():
        place = f"{member.side} {member.lobe}, MNI {coordinates(member.peak_mni_mm)}"
        lines.append(
            f"{'Agrees' if member.agrees else 'Alternative'}: {title_of(member.method)}, {place}"
        )
    if finding.members and not finding.is_contested:
        lines.append(f"{', '.join(title_of(member.method) for member in finding.members)} agree")
    if region := finding.confidence:
        size = f"{region.volume_cm3:.0f} cm³, up to {region.reach_mm:.0f} mm from the peak"
        lines.append(f"90 % confidence region: {size}")
    if finding.facts or finding.polarity:
        facts = [_fact(name, value) for name, value in finding.facts.items()]
        lines.append(
            "; ".join([*facts, *[f"polarity {finding.polarity}"] * bool(finding.polarity)])
        )
    if result.setup.forward != "bem" or result.setup.sensors != "all":
        sensors = "" if result.setup.sensors == "all" else f", {result.setup.sensors.upper()} alone"
        lines.append(f"{FORWARD_MODELS[result.setup.forward]}{sensors}")
    if result.robustness:
        shift_mm = peak_shifts_mm(result).max()
        lines.append(f"Conductivities at ±15 % move the peak by {shift_mm:.0f} mm at most")
    if settings.simulated_focus_mm:
        distance_mm = math.dist(finding.peak_mm, settings.simulated_focus_mm)
        lines.append(f"{distance_mm:.0f} mm from the centre of the simulated focus")
    return lines


def source_lines(result: Result) -> list[str]:
    sources, lines = result.finding.sources, []
    for number, source in enumerate(sources if len(sources) > 1 or result.variant else (), 1):
        parts = [f"{number}. {source.side.capitalize()} {source.region}"]
        for value, shape in (
            (source.time_s, "at {:.3f} s"),
            (source.extent_cm3, "{:.1f} cm³"),
            (source.extent_cm2, "{:.1f} cm²"),
            (source.detection_rate, "detected in {:.0%} of spikes"),
        ):
            parts += [] if value is None else [shape.format(value)]
        lines.append(", ".join(parts))
    return lines


def _fact(name: str, value: float) -> str:
    stem, _, last = name.rpartition("_")
    unit = {"cm3": " cm³", "cm2": " cm²", "mm": " mm", "nam": " nA·m", "percent": " %"}.get(last)
    words = (stem if unit else name).replace("_", " ").replace("nrdm", "NRDM")
    return f"{words} {value:.{0 if abs(value) >= 100 else 2}f}{unit or ''}"


def simulation_notice(settings: Settings) -> str | None:
    if settings.simulated_focus_mm is None:
        return None
    focus = coordinates(settings.simulated_focus_mm)
    return f"Simulated patient, not a real recording. The known focus is centred at MNI {focus}."


def fit_summary(placement: Placement) -> str:
    if (fit := placement.fit) is None:
        return "Standard 10-05 positions, by the channels' names."
    residuals_mm = [abs(residual_mm) for residual_mm in fit.residuals_mm.values()]
    return (
        f"{placement.title}: {len(placement.positions_mm)} of {len(fit.positions_mm)} positions "
        f"in use. {fit.method}. From the scalp: median {statistics.median(residuals_mm):.1f} mm, "
        f"at most {max(residuals_mm):.1f} mm."
    )


def place_name(head: Head, point_mm: Point) -> str:
    mni_mm = head.to_mni(np.array([point_mm]))
    names = [
        atlas.regions_at(mni_mm)[0].name
        for atlas in (head.atlas, head.brodmann)
        if np.isfinite(atlas.distance_mm(mni_mm, _NAMED_WITHIN_MM)[0])
    ]
    side = head.hemisphere_at(np.array(point_mm))
    return f"MNI {coordinates(as_point(mni_mm[0]))}" + f", {side} {', '.join(names)}" * bool(names)


def peak_shifts_mm(result: Result) -> Floats:
    """A row for each conductivity of the scalp, and a column for each of the skull."""
    peaks_mm = np.reshape([finding.peak_mm for finding in result.robustness], (3, 3, 3))
    return np.linalg.norm(peaks_mm - result.finding.peak_mm, axis=2)
