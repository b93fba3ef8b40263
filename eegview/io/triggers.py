"""Events from the trigger channels of a recording."""

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Progress
from eegview.io.own_rates import at_own_rates
from eegview.signals.recording import Annotation, Recording

MOST_EVENTS = 1_000_000
_BLOCK_SAMPLES = 2_000_000
_FIRST_SAMPLES = 4096


def trigger_events(recording: Recording, progress: Progress = SILENT) -> list[Annotation]:
    """One event wherever a trigger channel changes to a code other than its resting one."""
    wanted = set(recording.indices_of("stim"))
    events: list[Annotation] = []
    views = [(view, sorted(wanted.intersection(own))) for view, own in at_own_rates(recording)]
    views = [(view, coded) for view, channels in views if (coded := _coded(view, channels))]
    for done, (view, channels) in enumerate(views):
        events += _onsets(view, channels, progress.part(done / len(views), (done + 1) / len(views)))
    return sorted(events, key=lambda event: event.time_s)


def _onsets(view: Recording, channels: list[int], progress: Progress) -> list[Annotation]:
    names = [view.channels[index].label.strip() for index in channels]
    # Formats store all channels together, so the block is sized for all of them.
    step = max(_BLOCK_SAMPLES // len(view.channels), 1)
    idle = np.array([[_idle_code(codes)] for codes in _first_codes(view, channels)])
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


def _first_codes(view: Recording, channels: list[int]) -> Floats:
    count = min(view.segments[0].sample_count, _FIRST_SAMPLES)
    return np.rint(view.samples.read(0, 0, count, channels))


def _coded(view: Recording, channels: list[int]) -> list[int]:
    """A marker input that changes at most samples and never rests at zero carries noise."""
    return [
        channel
        for channel, codes in zip(channels, _first_codes(view, channels), strict=True)
        if 2 * max(np.sum(np.diff(codes) == 0), np.sum(codes == 0)) >= len(codes) - 1
    ]


def _idle_code(codes: Floats) -> float:
    """Zero, unless the channel is never zero at first: some ports rest at another code."""
    values, counts = np.unique(codes, return_counts=True)
    return 0.0 if 0 in values else float(values[counts.argmax()])
