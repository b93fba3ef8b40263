"""Active-frequency maps and detection rates across single spikes (Zhu 3.2.3 and 3.2.4)."""

from dataclasses import replace

import numpy as np

from eegview.core.arrays import Floats, Mask
from eegview.core.errors import InputError
from eegview.core.progress import Progress
from eegview.evaluation.finding import SeparateSource, describe_map, extent_cm2
from eegview.evaluation.propagation import detection_rate, frequent_patches
from eegview.inverse.problem import static_estimate
from eegview.inverse.registry import method_named
from eegview.study.anatomy_items import new_id
from eegview.study.evidence import source_map_of
from eegview.study.items import Result, Variant
from eegview.study.localize import Localizer
from eegview.study.source_map import SourceMap

_RISING_STEPS = 3


def across_spikes(
    localizer: Localizer, base: Result, threshold: float, progress: Progress
) -> list[tuple[Result, SourceMap]]:
    """A source is active where a spike's map passes `threshold` of its maximum in that spike."""
    evidence, method = localizer.evidence(base.setup.signal), method_named(base.method)
    average, head = evidence.average, evidence.placement.head
    if average.parts is None or len(average.parts) < 3:
        raise InputError("This needs a result of the average of three or more spikes.")
    _, problem = localizer.pose(base.space, base.setup, progress.part(0, 0.1))
    # A single spike has all of the background's noise.
    damping = 1 / np.sqrt(len(average.event_times_s))
    assert problem.whitening is not None
    whiten = damping * problem.whitening
    rise_s = max(average.peak_s - average.onset_s, 0.012)
    steps = np.arange(-_RISING_STEPS, _RISING_STEPS + 1)
    offsets_s = average.peak_s + steps * rise_s / (_RISING_STEPS + 1)
    # Laid on every second column, which is where costly methods look.
    times_s = np.linspace(offsets_s[0], offsets_s[-1], 2 * len(steps) - 1)
    window_s = float(times_s[0]), float(times_s[-1])
    single = replace(problem, times_s=times_s, window_s=window_s, time_s=average.peak_s)
    single = replace(single, gain=damping * problem.gain, whitening=whiten)
    events, columns = average.parts, [average.index_at(time_s) for time_s in times_s]
    active: list[Mask] = []
    strengths = np.zeros((len(steps), len(problem.sources.sizes)))
    for done, event in enumerate(events):
        part = progress.part(0.1 + 0.9 * done / len(events), 0.1 + 0.9 * (done + 1) / len(events))
        data = whiten @ event[:, columns]
        estimate = method.solve(replace(single, data=data), base.parameters, part)
        if estimate.is_static:
            raise InputError(
                f"{method.title} has one map for a whole spike. Choose another method."
            )
        maps = np.array([estimate.at(offset_s) for offset_s in offsets_s])
        strengths += maps / (maps.max() or 1.0) / len(events)
        active.append(maps >= threshold * maps.max())
    notes = [f"A source counts as active above {threshold:.0%} of its spike's maximum."]
    notes += [f"{len(events)} evenly spread spikes were used."] * (
        len(events) < len(average.event_times_s)
    )

    def summed_up(variant: Variant, within: Mask) -> tuple[Result, SourceMap]:
        own, sources = np.array(active)[:, within], problem.sources
        frequency: Floats = own.mean(axis=(0, 1))
        if not frequency.any():
            raise InputError("No spike passes the threshold before its peak. Lower the threshold.")
        # Counts of a few spikes tie over a wide area; the mean strength says where its top is.
        ranked = frequency * (1 + 0.01 * strengths[within].mean(axis=0))
        patches = []
        for patch in frequent_patches(frequency, sources):
            members = np.isin(np.arange(len(frequency)), patch)
            found = describe_map(ranked * members, sources, head)
            patches.append(
                SeparateSource(
                    found.peak_mm,
                    found.side,
                    found.region,
                    extent_cm2=extent_cm2(1.0 * members, head, base.space),
                    detection_rate=detection_rate(own.max(axis=1), patch, sources.sizes),
                )
            )
        span_s = float(offsets_s[within][0]), float(offsets_s[within][-1])
        finding = replace(
            describe_map(ranked, sources, head),
            sources=tuple(patches),
            extent_cm2=sum(patch.extent_cm2 or 0 for patch in patches),
        )
        result = replace(
            base,
            variant=variant,
            window_s=span_s,
            finding=finding,
            warnings=(*evidence.warnings, *notes),
            robustness=(),
            id=new_id(),
        )
        estimate = static_estimate(100 * frequency, span_s, "% of maps")
        return result, source_map_of(estimate, problem, evidence)

    phases: dict[Variant, Mask] = {
        "peaks": steps == 0,
        "rising": steps <= 0,
        "whole": np.ones(len(steps), bool),
    }
    return [summed_up(variant, within) for variant, within in phases.items()]
