"""Spikes and artefacts to add to a background, and the scoring of a detector against them."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import signal

from eegview.io.layouts import standard_positions_mm
from eegview.io.recordings import open_recording
from eegview.signals.filters import Band, apply_band
from eegview.signals.potentials import electrode_potentials
from tests.support.recordings import TEN_TWENTY, in_memory
from tests.support.shared import REAL_SPIKE_TIMES_S, REAL_SPIKES, shared_file

DISCHARGES = "eeg/left-temporal-discharges.mat"
DISCHARGE_TIMES_S = (64.57, 65.23, 65.89)
WAKING = "eeg/formats/eeglab_data.set"
ARTEFACTS = ("blinks", "saccades", "muscle", "pops", "spindles", "heartbeats")
TOLERANCE_S = 0.1


@dataclass
class Scene:
    """Potentials in µV, to which events are added in place."""

    data: np.ndarray
    labels: list
    rate_hz: float
    rng: np.random.Generator
    ecg: np.ndarray | None = None

    @property
    def times_s(self):
        return np.arange(self.data.shape[1]) / self.rate_hz

    def field(self, electrode, width_mm):
        distances = np.linalg.norm(places(self.labels) - places([electrode]), axis=1)
        field = np.exp(-0.5 * (distances / width_mm) ** 2)
        return field / field.max()

    def opened(self, with_ecg=False, **options):
        data = np.vstack([self.data, self.ecg]) if with_ecg else self.data
        recording = in_memory(data, self.labels + ["ECG"] * with_ecg, self.rate_hz, **options)
        return recording, electrode_potentials(recording)

    def add_spikes(self, times_s, electrode="T8", size_uv=120):
        for time_s in times_s:
            t = self.times_s - time_s
            wave = -bump(t, 0.013) + 0.35 * bump(t - 0.045, 0.02) - 0.4 * bump(t - 0.19, 0.06)
            self.data += size_uv * np.outer(self.field(electrode, 50), wave)
        return self

    def add_real_spikes(self, times_s, ten_twenty_only=False):
        for time_s in times_s:
            labels, offsets_s, spike = real_spikes()[self.rng.integers(len(real_spikes()))]
            spike = interpolation(labels, self.labels) @ spike
            if ten_twenty_only:
                spike *= np.isin(self.labels, TEN_TWENTY)[:, None]
            spike *= self.rng.choice([-1, 1]) * self.rng.uniform(100, 200) / np.ptp(spike, 1).max()
            near = np.abs(self.times_s - time_s) < 1
            self.data[:, near] += [
                np.interp(self.times_s[near] - time_s, offsets_s, row) for row in spike
            ]
        return self

    def add(self, *artefacts):
        for name in artefacts:
            getattr(self, f"_add_{name}")()
        return self

    def _onsets(self, every_s):
        for time_s in self.rng.uniform(0, self.times_s[-1], int(self.times_s[-1] / every_s)):
            near = np.abs(self.times_s - time_s) < 3
            yield near, self.times_s[near] - time_s

    def _add_blinks(self):
        field = self.field("Fp1", 40) + self.field("Fp2", 40) + 0.3 * self.field("Fpz", 90)
        for near, t in self._onsets(2.5):
            wave = bump(t, self.rng.uniform(0.025, 0.06) * np.where(t < 0, 1, 1.8))
            self.data[:, near] += np.outer(field / field.max(), wave) * self.rng.uniform(100, 400)

    def _add_saccades(self):
        field = self.field("F7", 45) - self.field("F8", 45)
        for near, t in self._onsets(6):
            wave = np.tanh(t / 0.015) - np.tanh((t - self.rng.uniform(0.3, 1.5)) / 0.015)
            self.data[:, near] += np.outer(field, wave) * self.rng.uniform(-60, 60)

    def _add_muscle(self):
        for near, t in self._onsets(6):
            field = self.field(self.rng.choice(["T7", "T8", "F7", "F8", "Fp1", "O2"]), 35)
            noise = self.rng.laplace(size=(len(field) + 1, len(t)))
            noise = apply_band(noise[1:] + noise[0], self.rate_hz, Band(20, 150))
            burst = bump(t, self.rng.uniform(0.08, 0.6)) * self.rng.uniform(15, 60)
            self.data[:, near] += field[:, None] * noise / noise.std() * burst

    def _add_pops(self):
        for near, t in self._onsets(10):
            wave = (t >= 0) * np.exp(-np.abs(t) / self.rng.uniform(0.02, 0.4))
            self.data[self.rng.integers(len(self.data)), near] += wave * self.rng.uniform(-300, 300)

    def _add_spindles(self):
        for near, t in self._onsets(8):
            wave = np.sin(2 * np.pi * self.rng.uniform(9, 15) * t)
            wave *= bump(t, self.rng.uniform(0.15, 0.4)) * self.rng.uniform(30, 70)
            field = self.field(self.rng.choice(["Cz", "C3", "Fz", "O2"]), 55)
            self.data[:, near] += np.outer(field, wave)

    def _add_heartbeats(self):
        beats_s = np.cumsum(self.rng.normal(0.85, 0.03, int(self.times_s[-1] / 0.8) + 1))
        nearest = np.searchsorted(beats_s, self.times_s - 0.4).clip(max=len(beats_s) - 1)
        t = self.times_s - beats_s[nearest]
        wave = bump(t, 0.011) - 0.3 * bump(t - 0.03, 0.01) + 0.25 * bump(t - 0.25, 0.045)
        self.ecg = 1000 * wave + self.rng.normal(0, 10, len(t))
        self.data += np.outer(places(self.labels) @ [-0.7, -0.3, -0.1], wave)


def bump(times_s, width_s):
    return np.exp(-0.5 * (times_s / width_s) ** 2)


def places(labels):
    return np.array([standard_positions_mm()[label] for label in labels])


def interpolation(known, wanted):
    def kernel(labels):
        return np.exp(-np.linalg.norm(places(labels)[:, None] - places(known), axis=2) / 80)

    return kernel(wanted) @ np.linalg.inv(kernel(known))


def noise_scene(duration_s=40, rate_hz=256, labels=TEN_TWENTY, seed=0):
    """Noise of 15 µV that is smooth over the scalp and falls with frequency."""
    rng = np.random.default_rng(seed)
    white = rng.normal(size=(len(labels), round(duration_s * rate_hz)))
    mixing = np.exp(-np.linalg.norm(places(labels)[:, None] - places(labels), axis=2) / 40)
    data = mixing @ signal.lfilter([1], [1, -np.exp(-25 / rate_hz)], white)
    return Scene(15 * data / data.std(), list(labels), rate_hz, rng)


def opened_file(name):
    recording = open_recording(shared_file(name))
    return recording, electrode_potentials(recording)


def real_scene(name, rate_hz, seed=0, span_s=(0, 600), labels=None):
    recording, potentials = opened_file(name)
    data = potentials.read(recording, *span_s, Band(0.3, None))[0].data * _gain(name)
    data = signal.resample_poly(data, rate_hz, round(recording.rate_hz), axis=1)
    own, rng = [site.key for site in potentials.sites], np.random.default_rng(seed)
    if labels:
        data = interpolation(own, labels) @ data + rng.normal(0, 2, (len(labels), data.shape[1]))
    return Scene(data, list(labels or own), rate_hz, rng)


def _gain(name):
    """That file's header says mV, but its numbers are µV."""
    return 1e-3 if name == REAL_SPIKES else 1.0


@cache
def real_spikes():
    spikes = []
    for name, times_s in ((REAL_SPIKES, REAL_SPIKE_TIMES_S), (DISCHARGES, DISCHARGE_TIMES_S)):
        recording, potentials = opened_file(name)
        for time_s in times_s:
            cut = potentials.read(recording, time_s - 0.2, time_s + 0.45, Band(1, None))[0]
            data = cut.data * signal.windows.tukey(cut.data.shape[1], 0.4)
            data = signal.resample_poly(data, 8, 1, axis=1)
            offsets_s = cut.start_s - time_s + np.arange(data.shape[1]) / (8 * cut.rate_hz)
            data[:, [0, -1]] = 0
            spikes.append(([site.key for site in potentials.sites], offsets_s, data))
    return spikes


def hits_and_false(candidates, true_times_s):
    found_s = np.array([candidate.time_s for candidate in candidates])
    near = np.abs(found_s[:, None] - np.asarray(true_times_s, float)) <= TOLERANCE_S
    hits = int(near.any(axis=0).sum())
    return hits, len(candidates) - hits
