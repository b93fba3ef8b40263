"""EEG with a known focus: spikes from a patch of cortex, on background from all of it."""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy.sparse.csgraph import dijkstra

from eegview.anatomy.head import Head
from eegview.anatomy.shells import shells_between
from eegview.anatomy.sources import SourceSpace, vertex_sources
from eegview.core.arrays import Floats, Ints, Point, as_point
from eegview.core.progress import SILENT, Progress
from eegview.forward.lead_field import Conductivities

CAP_64 = [
    name
    for line in (
        "Fp1 Fpz Fp2 AF7 AF3 AFz AF4 AF8",
        "F9 F7 F5 F3 F1 Fz F2 F4 F6 F8 F10",
        "FT9 FT7 FC5 FC3 FC1 FCz FC2 FC4 FC6 FT8 FT10",
        "T7 C5 C3 C1 Cz C2 C4 C6 T8",
        "TP9 TP7 CP5 CP3 CPz CP4 CP6 TP8 TP10",
        "P9 P7 P5 P3 Pz P4 P6 P8 P10",
        "PO7 PO3 PO4 PO8 O1 Oz O2",
    )
    for name in line.split()
]

_OTHER_SKULL = Conductivities(skull=0.013)
_ELECTRODE_ERROR_MM = 3.0


@dataclass(frozen=True, eq=False)
class SimulatedEeg:
    data_uv: Floats
    focus_mm: Point


def mismatched_gain(
    head: Head, electrodes: list[str], rng: np.random.Generator, progress: Progress = SILENT
) -> tuple[Floats, SourceSpace]:
    """Electrodes by cortical vertices, from a head unlike the one that will be inverted."""
    # Imported here: Numba would delay the window.
    from eegview.forward.bem import bem_lead_field

    shells = shells_between(head.shells.inner_skull, head.shells.scalp, level=3)
    sources = vertex_sources(head.cortex, shells.inner_skull)
    error_mm = rng.normal(0, _ELECTRODE_ERROR_MM / np.sqrt(2), (len(electrodes), 3))
    positions_mm = np.array([head.electrodes_mm[name] for name in electrodes]) + error_mm
    lead_field = bem_lead_field(shells, positions_mm, sources, _OTHER_SKULL, progress)
    return np.einsum("msx,sx->ms", lead_field.gain, head.cortex.vertex_normals), sources


def grow_patch(sources: SourceSpace, seed: int, area_mm2: float) -> Ints:
    """The sources nearest to the seed along the surface, up to the area."""
    edges = sources.adjacency.tocoo()
    ends_mm = sources.positions_mm[edges.row], sources.positions_mm[edges.col]
    edges.data = np.linalg.norm(ends_mm[0] - ends_mm[1], axis=1) + 1e-6
    order = np.argsort(dijkstra(edges.tocsr(), indices=seed))
    return order[: np.searchsorted(np.cumsum(sources.sizes[order]), area_mm2) + 1]


def spike_and_wave(times_s: Floats) -> Floats:
    """One at the spike's peak, at time zero."""

    def bump(centre_s: float, width_s: float) -> Floats:
        return np.exp(-0.5 * ((times_s - centre_s) / width_s) ** 2)

    return bump(0, 0.013) - 0.35 * bump(0.05, 0.018) + 0.3 * bump(0.19, 0.06)


def brain_noise(gain: Floats, samples: int, rate_hz: float, rng: np.random.Generator) -> Floats:
    """Independent sources with a falling spectrum and an alpha peak, of unit RMS at the scalp."""
    frequencies_hz = np.fft.rfftfreq(samples, 1 / rate_hz)
    spectrum = 1 / (frequencies_hz + 2) + 0.12 * np.exp(-0.5 * (frequencies_hz - 10) ** 2)
    white = rng.normal(size=(len(gain), samples))
    courses = np.fft.irfft(np.fft.rfft(white) * spectrum * (frequencies_hz > 0.4), samples)
    variances, directions = np.linalg.eigh(gain @ gain.T)
    noise = (directions * np.sqrt(np.maximum(variances, 0))) @ directions.T @ courses
    return noise / (noise - noise.mean(axis=0)).std()


def heartbeat(times_s: Floats) -> Floats:
    phase_s = times_s % 0.87 - 0.3
    return 600 * scipy.signal.gausspulse(phase_s, 14, 1.2) + 120 * np.exp(
        -(((phase_s - 0.25) / 0.06) ** 2)
    )


def simulate_spikes(
    head: Head,
    electrodes: list[str],
    near_mm: Point,
    spike_times_s: Floats,
    times_s: Floats,
    seed: int,
    progress: Progress = SILENT,
) -> SimulatedEeg:
    """Surface-negative spikes of about 110 µV from 6 cm² of cortex, on 12 µV of background."""
    rng = np.random.default_rng(seed)
    gain, sources = mismatched_gain(head, electrodes, rng, progress)
    centre = int(np.argmin(np.linalg.norm(sources.positions_mm - near_mm, axis=1)))
    patch = grow_patch(sources, centre, 600.0)
    field = -gain[:, patch] @ sources.sizes[patch]
    field *= 110 / np.abs(field - field.mean()).max()
    course = sum(rng.uniform(0.8, 1.2) * spike_and_wave(times_s - t) for t in spike_times_s)
    background = 12 * brain_noise(gain, len(times_s), 1 / (times_s[1] - times_s[0]), rng)
    data_uv = np.outer(field, course) + background + rng.normal(0, 1.0, background.shape)
    focus_mm = np.average(sources.positions_mm[patch], axis=0, weights=sources.sizes[patch])
    return SimulatedEeg(data_uv - data_uv.mean(axis=0), as_point(focus_mm.round(1)))
