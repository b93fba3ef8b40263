"""Findings in words, the same in the window and on the command line."""

import math

from eegview.core.arrays import Point
from eegview.core.errors import count_of
from eegview.inverse.registry import METHODS
from eegview.study.items import Result, Settings

DISCLAIMER = (
    "eegview is research software, not a certified medical device. It has not been clinically "
    "validated, and must not be the sole basis of a diagnosis or an operation."
)


def coordinates(point_mm: Point) -> str:
    return "(" + ", ".join(f"{round(value):d}" for value in point_mm).replace("-", "−") + ")"


def milliseconds(time_s: float) -> str:
    return f"{round(time_s * 1000):+d} ms".replace("-", "−").replace("+0 ", "0 ")


def method_title(result: Result) -> str:
    return METHODS[result.method].title if result.method in METHODS else result.method


def when(result: Result) -> str:
    if result.window_s:
        return f"from {milliseconds(result.window_s[0])} to {milliseconds(result.window_s[1])}"
    return f"at {milliseconds(result.time_s)}"


def headline(result: Result) -> str:
    finding = result.finding
    doubt = " (side uncertain)" if finding.side_is_doubtful else ""
    return f"{finding.side.capitalize()} {finding.lobe_shares[0][0]}{doubt}"


def details(result: Result, settings: Settings) -> list[str]:
    finding = result.finding
    shares = ", ".join(
        f"{share:.0%} {lobe}" for lobe, share in finding.lobe_shares if share >= 0.05
    )
    lines = [
        f"{count_of(len(result.inputs.times_s), 'mark')} of “{result.group_name}”, {when(result)}",
        f"Hot spot: {finding.region}; {shares}",
        f"Peak: MNI {coordinates(finding.peak_mni_mm)}, {finding.peak_region}",
    ]
    if settings.simulated_focus_mm:
        distance_mm = math.dist(finding.peak_mm, settings.simulated_focus_mm)
        lines.append(f"{distance_mm:.0f} mm from the centre of the simulated focus")
    return lines


def simulation_notice(settings: Settings) -> str | None:
    if settings.simulated_focus_mm is None:
        return None
    focus = coordinates(settings.simulated_focus_mm)
    return f"Simulated patient, not a real recording. The known focus is centred at MNI {focus}."
