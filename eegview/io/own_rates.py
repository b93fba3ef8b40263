"""The channels of a recording at their own rates, without interpolation."""

from dataclasses import replace

from eegview.io.edf.samples import EdfSamples
from eegview.signals.recording import Recording, Segment


def at_own_rates(recording: Recording) -> list[tuple[Recording, list[int]]]:
    """For each rate: the recording as delivered at that rate, and the channels that have it."""
    samples = recording.samples
    if not isinstance(samples, EdfSamples):
        return [(recording, list(range(len(recording.channels))))]
    alike: dict[int, list[int]] = {}
    for index, column in enumerate(samples.columns):
        alike.setdefault(column.signal.samples_per_record, []).append(index)
    views = []
    for length, channels in alike.items():
        view = replace(
            recording,
            rate_hz=length / samples.header.record_s,
            segments=tuple(
                Segment(s.start_s, s.sample_count * length // samples.samples_per_record)
                for s in recording.segments
            ),
            samples=replace(samples, samples_per_record=length),
        )
        views.append((view, channels))
    return views
