"""Trials with known sources, from a head that is not the one inverted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from eegview.anatomy.head import Head, Space
from eegview.anatomy.sources import SourceSpace, triangle_sources
from eegview.anatomy.surface import Surface
from eegview.core.arrays import Floats, Ints, unit_vectors
from eegview.core.progress import SILENT, Progress
from eegview.evaluation.simulated_eeg import grow_patch, spike_and_wave
from eegview.forward.lead_field import Conductivities, LeadField
from eegview.inverse.problem import Problem, pose_problem
from eegview.signals.average import DISCHARGE_SPAN_S, Average
from eegview.signals.background import shrink
from eegview.signals.epochs import RATE_HZ
from eegview.signals.meg import Coils
from eegview.signals.recording import Site

_MOMENT_NAM_PER_MM2 = 0.1
_DISPLACEMENT_MM = 3.0
_SKULL_FACTORS = (0.7, 1.4, 0.55)
_WARP_MM, _WARP_WAVELENGTH_MM = 4.0, 45.0
_NOISE_SAMPLES = 2000
_SENSOR_NOISE_SHARE = 0.1
_MEDIAL_WALL_MM = 4.0
_HALF_WINDOW_S = 0.014


@dataclass(frozen=True)
class Protocol:
    patches: int = 1
    area_cm2: float = 4.0
    snr_db: float = 20.0
    """Of the average at its peak: the field's RMS over the noise's (Zhu, Eq. 5.3)."""
    noise: Literal["brain", "white"] = "brain"
    truth: Literal["mismatched", "warped", "same"] = "mismatched"
    """Another skull and displaced sensors; other folds too; or the inverse crime."""
    spikes: int = 10


@dataclass(frozen=True, eq=False)
class Trial:
    average: Average
    sources: SourceSpace
    """The triangles of the true cortex."""
    patches: tuple[Ints, ...]

    @property
    def active(self) -> Ints:
        return np.unique(np.concatenate(self.patches))

    @property
    def currents_nam(self) -> Floats:
        """At the peak, along each triangle's normal."""
        currents = np.zeros(len(self.sources.sizes))
        currents[self.active] = -_MOMENT_NAM_PER_MM2 * self.sources.sizes[self.active]
        return currents

    @property
    def centre_mm(self) -> Floats:
        return np.average(
            self.sources.positions_mm[self.active], 0, self.sources.sizes[self.active]
        )

    def error_mm(self, point_mm: Floats) -> float:
        """To the nearest true source element."""
        return float(
            np.linalg.norm(self.sources.positions_mm[self.active] - point_mm, axis=1).min()
        )


@dataclass(frozen=True, eq=False)
class _Truth:
    sources: SourceSpace
    gain: Floats
    noise_root: Floats


class Simulator:
    """A trial depends on the seed and its number alone, whichever process makes it."""

    def __init__(self, head: Head, sensors: Floats | Coils, seed: int = 0) -> None:
        self.head, self.sensors, self._seed = head, sensors, seed
        self._truths: dict[tuple[str, int], _Truth] = {}
        self._lead_fields: dict[Space, LeadField] = {}
        self._cortical: Ints | None = None

    def trial(self, protocol: Protocol, number: int, progress: Progress = SILENT) -> Trial:
        rng = np.random.default_rng([self._seed, number])
        truth = self._truth(protocol.truth, number % len(_SKULL_FACTORS), progress)
        seeds = rng.choice(self._seeds(), protocol.patches, replace=False)
        patches = tuple(grow_patch(truth.sources, seed, 100 * protocol.area_cm2) for seed in seeds)
        count, is_meg = len(truth.gain), isinstance(self.sensors, Coils)
        sites = tuple(Site(f"S{n}", unit="fT" if is_meg else "µV") for n in range(count))
        times_s = np.arange(*np.round(np.array(DISCHARGE_SPAN_S) * RATE_HZ + (0, 1))) / RATE_HZ
        blank = Average(sites, times_s, np.zeros(0), np.zeros(0), np.ones((1 - is_meg, count)))
        trial = Trial(replace(blank, half_rise_s=-_HALF_WINDOW_S), truth.sources, patches)
        field = truth.gain[:, trial.active] @ trial.currents_nam[trial.active]
        root = truth.noise_root if protocol.noise == "brain" else np.eye(count)
        root = blank.projector @ root
        root *= np.linalg.norm(field) / np.linalg.norm(root) / 10 ** (protocol.snr_db / 20)
        courses = _courses(rng, (protocol.spikes, count, len(times_s)), protocol.noise)
        events = (
            np.outer(field, spike_and_wave(times_s)) + np.sqrt(protocol.spikes) * root @ courses
        )
        background = root @ rng.normal(size=(count, _NOISE_SAMPLES))
        covariance = shrink(background @ background.T / _NOISE_SAMPLES, _NOISE_SAMPLES, sites)
        average = replace(
            trial.average,
            data=events.mean(axis=0),
            noise_covariance=covariance,
            parts=events if protocol.spikes > 1 else None,
        )
        return replace(trial, average=average)

    def problem(self, trial: Trial, space: Space, progress: Progress = SILENT) -> Problem:
        """As the product poses it, at the peak."""
        lead_field, window_s = self.lead_field(space, progress), (-_HALF_WINDOW_S, _HALF_WINDOW_S)
        return pose_problem(
            trial.average, lead_field, DISCHARGE_SPAN_S, window_s, 0.0, self.lead_field
        )

    def lead_field(self, space: Space, progress: Progress = SILENT) -> LeadField:
        if space not in self._lead_fields:
            sources = self.head.sources(space)
            self._lead_fields[space] = self._forward(sources, self.sensors, 1.0, progress)
        return self._lead_fields[space]

    def skull_sweep(self, factors: Sequence[float]) -> list[LeadField]:
        """On the grid, as a confidence region needs them."""
        return [self._forward(self.head.grid, self.sensors, factor, SILENT) for factor in factors]

    def _forward(
        self, sources: SourceSpace, sensors: Floats | Coils, skull: float, progress: Progress
    ) -> LeadField:
        # Imported here: Numba would delay the window.
        from eegview.forward.bem import bem_lead_field
        from eegview.forward.meg import meg_lead_field

        shells, usual = self.head.shells, Conductivities()
        if isinstance(sensors, Coils):
            return meg_lead_field(shells.inner_skull, sensors, sources, progress)
        changed = replace(usual, skull=skull * usual.skull)
        return bem_lead_field(shells, sensors, sources, changed, progress)

    def _truth(self, kind: str, variant: int, progress: Progress) -> _Truth:
        key = kind, 0 if kind == "same" else variant
        if key not in self._truths:
            rng, sources = np.random.default_rng([variant, 1]), self.head.triangle_sources
            if kind == "warped":
                sources = triangle_sources(
                    _warped(self.head.cortex, rng), self.head.shells.inner_skull
                )
            sensors = (
                self.sensors if kind == "same" else displaced(self.sensors, _DISPLACEMENT_MM, rng)
            )
            skull = 1.0 if kind == "same" else _SKULL_FACTORS[variant]
            gain = self._forward(sources, sensors, skull, progress).along_normals[:, :, 0]
            gain = gain if isinstance(sensors, Coils) else gain - gain.mean(axis=0)
            brain = ((gain * sources.sizes) @ gain.T).astype(float)
            brain += _SENSOR_NOISE_SHARE**2 * np.trace(brain) / len(brain) * np.eye(len(brain))
            self._truths[key] = _Truth(sources, gain, np.linalg.cholesky(brain))
        return self._truths[key]

    def _seeds(self) -> Ints:
        """The medial wall closes the surface, but is no cortex."""
        if self._cortical is None:
            mni_mm = self.head.to_mni(self.head.triangle_sources.positions_mm)
            self._cortical = np.flatnonzero(
                np.isfinite(self.head.atlas.distance_mm(mni_mm, _MEDIAL_WALL_MM))
            )
        return self._cortical


def displaced(
    sensors: Floats | Coils, distance_mm: float, rng: np.random.Generator
) -> Floats | Coils:
    """Each electrode along the scalp by that much on average; a helmet as a whole."""
    if isinstance(sensors, Coils):
        return replace(
            sensors, points_mm=sensors.points_mm + distance_mm * unit_vectors(rng.normal(size=3))
        )
    return sensors + rng.normal(0, distance_mm / np.sqrt(2), sensors.shape)


def _courses(rng: np.random.Generator, shape: tuple[int, ...], noise: str) -> Floats:
    """Of unit variance. The brain's fall with frequency, and end at the filter's 70 Hz."""
    if noise == "white":
        return rng.normal(size=shape)
    length = 2 * shape[-1]
    frequencies_hz = np.fft.rfftfreq(length, 1 / RATE_HZ)
    spectrum = (frequencies_hz > 0) / (frequencies_hz + 4) / (1 + (frequencies_hz / 70) ** 8)
    courses = np.fft.irfft(np.fft.rfft(rng.normal(size=(*shape[:-1], length))) * spectrum)
    return courses[..., : shape[-1]] / courses.std()


def _warped(cortex: Surface, rng: np.random.Generator) -> Surface:
    """Smooth waves move the folds by some millimetres, and turn them."""
    waves = unit_vectors(rng.normal(size=(24, 3))) * 2 * np.pi / _WARP_WAVELENGTH_MM
    shifts = np.sin(cortex.vertices_mm @ waves.T + rng.uniform(0, 7, 24)) @ rng.normal(size=(24, 3))
    shifts *= _WARP_MM / np.sqrt(np.mean(np.sum(shifts**2, axis=1)))
    return Surface(cortex.vertices_mm + shifts, cortex.triangles)
