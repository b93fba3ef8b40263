"""Events from the trigger channels of a recording."""

import numpy as np

from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Progress
from eegview.io.own_rates import at_own_rates
from eegview.signals.recording import Annotation, Recording

MOST_EVENTS = 1_000_000
_BLOCK_SAMPLES = 2_000_000
_IDLE_SPAN_S = 10.0


def trigger_events(recording: Recording, progress: Progress = SILENT) -> list[Annotation]:
    """One event wherever a trigger channel changes to a code other than its resting one."""
    wanted = set(recording.indices_of("stim"))
    events: list[Annotation] = []
    views = [(view, sorted(wanted.intersection(own))) for view, own in at_own_rates(recording)]
    views = [(view, channels) for view, channels in views if channels]
    for done, (view, channels) in enumerate(views):
        events += _onsets(view, channels, progress.part(done / len(views), (done + 1) / len(views)))
    return sorted(events, key=lambda event: event.time_s)


def _onsets(view: Recording, channels: list[int], progress: Progress) -> list[Annotation]:
    names = [view.channels[index].label.strip() for index in channels]
    # Formats store all channels together, so the block is sized for all of them.
    step = max(_BLOCK_SAMPLES // len(view.channels), 1)
    idle = _idle_codes(view, channels)
    events = []
    for index, segment in enumerate(view.segments):
        before = idle
        for first in range(0, segment.sample_count, step):
            progress.report(
                (segment.start_s + first / view.rate_hz) / view.duration_s, "Reading triggers"
            )
            last = min(first + step, segment.sample_count)
            codes = np.rint(view.samples.read(index, first, last, channels))
            changed = np.diff(codes, prepend=before) != 0
            for row, sample in np.argwhere(changed & (codes != idle) & (codes != 0)).tolist():
                time_s = segment.start_s + (first + sample) / view.rate_hz
                events.append(Annotation(time_s, 0.0, f"{names[row]} {codes[row, sample]:.0f}"))
            if len(events) > MOST_EVENTS:
                raise InputError(
                    f"{view.name}: the trigger channels change over {MOST_EVENTS} times, so they "
                    "hold a waveform and not codes. Import the events from a marks file."
                )
            before = codes[:, -1:]
    return events


def _idle_codes(view: Recording, channels: list[int]) -> np.ndarray:
    """Zero, unless a channel is never zero at first: some ports rest at another code."""
    count = min(view.segments[0].sample_count, int(_IDLE_SPAN_S * view.rate_hz) + 1)
    idle = []
    for codes in np.rint(view.samples.read(0, 0, count, channels)):
        values, counts = np.unique(codes, return_counts=True)
        idle.append([0.0 if 0 in values else values[counts.argmax()]])
    return np.array(idle)
