"""The time-frequency map of a decomposition."""

from collections.abc import Sequence

import numpy as np

from eegview.core.arrays import Floats
from eegview.signals.atoms.atom import Atom


def energy_map(atoms: Sequence[Atom], times_s: Floats, frequencies_hz: Floats) -> Floats:
    """The atoms' Wigner distributions, summed: [frequencies, times], in energy share per s·Hz."""
    times_s, frequencies_hz = np.asarray(times_s, float), np.asarray(frequencies_hz, float)
    over_time = np.zeros((len(atoms), len(times_s)))
    over_frequency = np.zeros((len(atoms), len(frequencies_hz)))
    for row, atom in enumerate(atoms):
        over_time[row] = atom.energy_share * _bell(times_s, atom.time_s, atom.scale_s)
        # A real atom has a mirror image at −f, whose tail reaches above 0 Hz.
        for centre_hz in (atom.frequency_hz, -atom.frequency_hz):
            over_frequency[row] += _bell(frequencies_hz, centre_hz, 1 / atom.scale_s)
    return over_frequency.T @ over_time


def _bell(axis: Floats, centre: float, scale: float) -> Floats:
    """exp(−2π((x − centre)/scale)²) at unit area, widened where it would fall between pixels."""
    deviation = scale / np.sqrt(4 * np.pi)
    if len(axis) > 1:
        pixel = abs(np.gradient(axis)[np.abs(axis - centre).argmin()])
        deviation = max(deviation, 0.6 * pixel)
    return np.exp(-0.5 * ((axis - centre) / deviation) ** 2) / (deviation * np.sqrt(2 * np.pi))
