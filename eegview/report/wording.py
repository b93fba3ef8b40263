"""Findings in words, the same in the window and on the command line."""

import math
import statistics
from datetime import datetime, timedelta

import numpy as np

from eegview.anatomy.head import Head
from eegview.core.arrays import Floats, Point, as_point
from eegview.core.errors import count_of
from eegview.inverse.registry import METHODS
from eegview.study.items import FORWARD_MODELS, Result, Settings
from eegview.study.placement import Placement

DISCLAIMER = (
    "eegview is research software, not a certified medical device. It has not been clinically "
    "validated, and must not be the sole basis of a diagnosis or an operation."
)
_NAMED_WITHIN_MM = 5.0


def coordinates(point_mm: Point) -> str:
    return "(" + ", ".join(f"{round(value):d}" for value in point_mm).replace("-", "−") + ")"


def milliseconds(time_s: float) -> str:
    return f"{round(time_s * 1000):+d} ms".replace("-", "−").replace("+0 ", "0 ")


def method_title(result: Result) -> str:
    return METHODS[result.method].title if result.method in METHODS else result.method


def is_pooled(result: Result) -> bool:
    return result.setup.signal != "average" or result.inputs.kind == "discharge"


def when(result: Result) -> str:
    if is_pooled(result):
        return {
            "svd": "of the first SVD component",
            "atoms": "of the atoms",
            "atoms-svd": "of the atoms' first SVD component",
        }.get(result.setup.signal, "over the whole epochs")
    if result.window_s:
        return f"from {milliseconds(result.window_s[0])} to {milliseconds(result.window_s[1])}"
    return f"at {milliseconds(result.time_s)}"


def clock(start: datetime, time_s: float, decimals: int = 0) -> str:
    moment = start + timedelta(seconds=time_s + 0.5 * 10**-decimals * bool(decimals))
    return moment.strftime("%H:%M:%S.%f")[: 9 + decimals].rstrip(".")


def headline(result: Result) -> str:
    finding = result.finding
    doubt = " (side uncertain)" if finding.side_is_doubtful else ""
    return f"{finding.side.capitalize()} {finding.lobe_shares[0][0]}{doubt}"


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
        f"Hot spot: {finding.region}; {shares}",
        f"Peak: MNI {coordinates(finding.peak_mni_mm)}, {finding.peak_region}",
    ]
    for number, source in enumerate(finding.sources if len(finding.sources) > 1 else (), 1):
        extent = f", {source.extent_cm3:.1f} cm³" if source.extent_cm3 else ""
        extent = f", {source.extent_cm2:.1f} cm²" if source.extent_cm2 else extent
        lines.append(f"Source {number}: {source.side} {source.region}{extent}")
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
