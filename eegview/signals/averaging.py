"""Averages of spikes and of stimulus responses, and the pooled signal of discharge spans."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.errors import InputError, count_of
from eegview.core.progress import SILENT, Progress
from eegview.signals import epochs
from eegview.signals.average import Average
from eegview.signals.background import Span, estimate_background, shrink
from eegview.signals.filters import NO_FILTER, SPIKE_BAND, Band
from eegview.signals.peaks import field_power, rising_flank
from eegview.signals.potentials import Potentials
from eegview.signals.recording import ReadyAverage, Recording, Stretch

HALF_EPOCH_S = 0.5
_TEMPLATE_EVENTS = 100
_STIMULUS_ARTEFACT_S = 0.012
_SHORTEST_BASELINE_S = 0.02
_LONGEST_POOL_S = 120.0
_MOST_BASELINES = 16
_MOST_PARTS = 60


@dataclass(frozen=True, eq=False)
class Averager:
    recording: Recording
    potentials: Potentials
    band: Band = SPIKE_BAND
    artefacts_s: Sequence[Span] = ()
    progress: Progress = SILENT

    def spikes(self, times_s: Sequence[float]) -> Average:
        average = self._mean(self._aligned(times_s))
        noisy = self._with_noise(average, [(time_s, time_s) for time_s in times_s], len(times_s))
        return _with_flank(noisy, average.index_at(0))

    def responses(self, times_s: Sequence[float]) -> Average:
        """Events stay where they are marked, and the time before them is the baseline."""
        average = self._mean((self._epoch(times_s, i), t) for i, t in enumerate(times_s))
        # A response is small beside the background, so the whole recording can stand for noise.
        return _with_summit(self._with_noise(_from_baseline(average), [], len(times_s), times_s))

    def ready_made(self, ready: ReadyAverage) -> Average:
        """It is not filtered again. The baselines of all the file's averages give its noise."""
        average = self._stored_average(ready)
        baselines = [
            other.data[:, other.times_s < -_STIMULUS_ARTEFACT_S / 2] * np.sqrt(max(own.count, 1))
            for own in self.recording.averages[:_MOST_BASELINES]
            for other in [self._stored_average(own)]
        ]
        baseline, warnings = np.hstack(baselines) / np.sqrt(max(ready.count, 1)), []
        if baseline.shape[1] < _SHORTEST_BASELINE_S * epochs.RATE_HZ * len(baselines):
            power = field_power(average.data)
            baseline = average.data[
                :, power <= np.quantile(power[power > 0] if power.any() else power, 0.3)
            ]
            warnings.append("The average has no baseline. Its quietest samples stand for noise.")
        if not baseline.any():
            baseline = 0.01 * average.data
            warnings.append("The baseline is flat. The noise was set to 1 % of the signal.")
        # Neighbouring samples of a smooth average are far from independent.
        covariance = shrink(
            baseline @ baseline.T / baseline.shape[1], baseline.shape[1] / 5, average.sites
        )
        return _with_summit(replace(average, noise_covariance=covariance, warnings=tuple(warnings)))

    def _stored_average(self, ready: ReadyAverage) -> Average:
        epoch = epochs.read_epoch(self.recording, self.potentials, NO_FILTER, ready.zero_s, 2.0)
        return _from_baseline(self._mean([(epoch, ready.zero_s)], 2.0))

    def spans(self, spans_s: Sequence[Span]) -> Average:
        """Bursts and runs have no common peak to align on, so they are laid end to end."""
        longest_s = _LONGEST_POOL_S / len(spans_s)
        pieces = []
        for done, (start_s, stop_s) in enumerate(spans_s):
            self.progress.report(0.6 * done / len(spans_s), "Reading the spans")
            stop_s = min(stop_s, start_s + max(longest_s, 1.0))
            pieces += self.potentials.read(self.recording, start_s, stop_s, self.band)
        if not pieces:
            raise InputError("The discharge spans hold no samples. Draw them longer.")
        high_hz = self.band.high_hz or self.recording.rate_hz
        step = max(int(self.recording.rate_hz / (3 * high_hz)), 1)
        data = np.hstack([piece.data[:, ::step] for piece in pieces])
        times_s = np.arange(data.shape[1]) * step / self.recording.rate_hz
        cut = any(stop_s - start_s > max(longest_s, 1.0) for start_s, stop_s in spans_s)
        note = f"Only the first {max(longest_s, 1.0):.0f} s of each span were used."
        pooled = replace(self._bare(times_s, data), is_pooled=True, warnings=(note,) * cut)
        return _with_flank(self._with_noise(pooled, spans_s, 1), int(field_power(data).argmax()))

    def _epoch(self, times_s: Sequence[float], index: int) -> Stretch:
        self.progress.report(0.6 * index / len(times_s), "Averaging")
        reach_s = HALF_EPOCH_S + epochs.ALIGNMENT_REACH_S
        return epochs.read_epoch(
            self.recording, self.potentials, self.band, times_s[index], reach_s
        )

    def _aligned(self, times_s: Sequence[float]) -> Iterator[tuple[Stretch, float]]:
        """Some events make the template; the rest pass by one at a time, to spare memory."""
        step = -(-len(times_s) // _TEMPLATE_EVENTS)
        chosen_s = list(times_s[::step])
        held = [self._epoch(chosen_s, index) for index in range(len(chosen_s))]
        peaks_s, template = epochs.align(held, np.array(chosen_s))
        for index, time_s in enumerate(times_s):
            if index % step == 0:
                yield held[index // step], float(peaks_s[index // step])
            else:
                epoch = self._epoch(times_s, index)
                yield epoch, epochs.best_match_s(epoch, time_s, template)

    def _mean(
        self, events: Iterable[tuple[Stretch, float]], half_s: float = HALF_EPOCH_S
    ) -> Average:
        offsets_s = epochs.offsets_within(half_s)
        total = np.zeros((len(self.potentials.sites), len(offsets_s)))
        counts, clipped, stride = np.zeros(len(offsets_s)), 0, 1
        zeros_s: list[float] = []
        parts: list[Floats] = []
        for epoch, zero_s in events:
            times_s = zero_s + offsets_s
            covered = (times_s >= epoch.start_s) & (times_s < epoch.stop_s)
            event = epochs.sample_at(epoch, times_s)
            total += event
            if len(zeros_s) % stride == 0:
                parts.append(event.astype(np.float32))
                if len(parts) > _MOST_PARTS:
                    parts, stride = parts[::2], 2 * stride
            counts += covered
            clipped += not covered.all()
            zeros_s.append(round(zero_s, 6))
        note = (
            f"The epoch of {count_of(clipped, 'mark')} was clipped at a gap or an end of the "
            "recording."
        )
        average = self._bare(offsets_s[counts > 0], total[:, counts > 0] / counts[counts > 0])
        return replace(
            average,
            event_times_s=tuple(zeros_s),
            warnings=(note,) * bool(clipped),
            parts=np.array(parts)[:, :, counts > 0] if len(parts) > 1 else None,
        )

    def _bare(self, times_s: Floats, data: Floats) -> Average:
        sites = self.potentials.sites
        return Average(sites, times_s, data, np.eye(len(sites)), self.potentials.unmeasured)

    def _with_noise(
        self, average: Average, events_s: Sequence[Span], count: int, near_s: Sequence[float] = ()
    ) -> Average:
        noise = estimate_background(
            self.recording,
            self.potentials,
            self.band,
            near_s or [start_s for start_s, _ in events_s],
            [*events_s, *self.artefacts_s],
            self.progress.part(0.6, 1),
        )
        warnings = (*average.warnings, *([noise.warning] if noise.warning else []))
        return replace(average, noise_covariance=noise.covariance / count, warnings=warnings)


def _power(average: Average) -> Floats:
    """Sensors of different units can be summed only as multiples of their noise."""
    if len({site.unit for site in average.sites}) == 1:
        return field_power(average.data)
    return field_power(np.linalg.solve(np.linalg.cholesky(average.noise_covariance), average.data))


def _with_flank(average: Average, peak: int) -> Average:
    onset_s, half_rise_s = rising_flank(_power(average), average.times_s, peak)
    peak_s = float(average.times_s[peak])
    return replace(average, onset_s=onset_s, half_rise_s=half_rise_s, peak_s=peak_s)


def _from_baseline(average: Average) -> Average:
    before = (average.times_s < 0) & (average.times_s >= -0.2)
    if before.sum() >= _SHORTEST_BASELINE_S * epochs.RATE_HZ:
        baseline = average.data[:, before].mean(axis=1, keepdims=True)
        average = replace(average, data=average.data - baseline)
    return average


def _with_summit(average: Average) -> Average:
    # An average that peaks at its time zero is a spike's, and has no stimulus artefact to skip.
    power = _power(average)
    summit = int(power.argmax())
    width_s = np.sum(power > power[summit] / 2) / epochs.RATE_HZ
    is_artefact = abs(average.times_s[summit]) < _STIMULUS_ARTEFACT_S and width_s < 0.016
    if is_artefact or average.times_s[summit] < -_STIMULUS_ARTEFACT_S:
        summit = int(np.argmax(power * (average.times_s >= _STIMULUS_ARTEFACT_S)))
    return _with_flank(average, summit)
