"""The energy that each atom of a coarse dictionary would explain, kept up to date.

With z a channel's products with the normalised cosine and sine atoms, as one complex number,
the best shared phase explains (Σ|z|² + |Σz²|) / 2. Only the two sums are stored. Taking an atom
out changes them by the transforms of two signals, however many channels there are.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.signals.atoms.shape import Shape

# A frame is this many scales long, which also spaces its frequencies at 0.4 / scale.
_FRAME_SCALES = 2.5
_HOP_SCALES = 0.4
_SHORTEST_FRAME = 8


class Grid:
    def __init__(self, data: Floats, progress: Progress, text: str) -> None:
        self._length = data.shape[1]
        frames = [_SHORTEST_FRAME]
        while 2 * frames[-1] / _FRAME_SCALES <= self._length:
            frames.append(2 * frames[-1])
        self._margin = frames[-1] // 2
        self._pair = np.zeros((2, self._length + 2 * self._margin), np.float32)
        self._levels = [_Level(frame, self._pair, self._length) for frame in frames]
        for first in range(0, len(data), 2):
            progress.report(0.0, text)
            self._load(data[first], data[first + 1] if first + 1 < len(data) else 0.0)
            for level in self._levels:
                level.add_channels()
        for level in self._levels:
            level.rank(slice(None))

    def candidates(self) -> list[tuple[float, Shape]]:
        """The best atom of each scale with its energy, strongest first."""
        return sorted((level.best() for level in self._levels), reverse=True)

    def subtract(self, data: Floats, weights: Floats, waveform: Floats, span: slice) -> None:
        """Follow `data` as it is about to lose weights ⊗ waveform, which is felt within `span`."""
        strength = float(np.linalg.norm(weights))
        if strength > 0:
            removed = strength * waveform
            self._load(removed, 2 * (weights / strength) @ data - removed)
            for level in self._levels:
                level.subtract_product(span)

    def _load(self, first: Floats, second: Floats | float) -> None:
        self._pair[0, self._margin : self._margin + self._length] = first
        self._pair[1, self._margin : self._margin + self._length] = second


class _Level:
    """All positions and frequencies of one scale."""

    def __init__(self, frame: int, pair: np.ndarray, length: int) -> None:
        self._frame = frame
        self._scale = frame / _FRAME_SCALES
        self._hop = max(round(_HOP_SCALES * self._scale), 1)
        first = (length - 1) % self._hop // 2
        self._centres = np.arange(first, length, self._hop)
        offset = (pair.shape[1] - length - frame) // 2 + first
        windows = sliding_window_view(pair, frame, axis=1)
        self._frames = windows[:, offset :: self._hop][:, : len(self._centres)]

        window = np.exp(-np.pi * ((np.arange(frame) - frame // 2) / self._scale) ** 2)
        self._window = window.astype(np.float32)
        self._norms = _inverse_norms(window)
        # An atom that hangs over an end has only part of its energy inside.
        summed = np.concatenate([[0.0], np.cumsum(window**2) / (window @ window)])
        starts = self._centres - frame // 2
        self._inside = summed[np.minimum(length - starts, frame)] - summed[np.maximum(-starts, 0)]

        size = len(self._centres), frame // 2 + 1
        self._power = np.zeros(size, np.float32)
        self._squares = np.zeros(size, np.complex64)
        self._best_bin = np.zeros(size[0], int)
        self._best_energy = np.zeros(size[0])

    def add_channels(self) -> None:
        for products in self._transform(slice(None)):
            self._power += products.real**2 + products.imag**2
            self._squares += products * products

    def subtract_product(self, span: slice) -> None:
        reach, first = self._frame // 2, int(self._centres[0])
        rows = slice(
            max(math.ceil((span.start - reach - first) / self._hop), 0),
            (span.stop + reach - first) // self._hop + 1,
        )
        one, other = self._transform(rows)
        self._power[rows] -= (one * other.conj()).real
        self._squares[rows] -= one * other
        self.rank(rows)

    def rank(self, rows: slice) -> None:
        doubled = np.abs(self._squares[rows])
        doubled += self._power[rows]
        bins = self._best_bin[rows] = doubled.argmax(axis=1)
        self._best_energy[rows] = doubled[np.arange(len(bins)), bins] / (2 * self._inside[rows])

    def best(self) -> tuple[float, Shape]:
        row = self._best_energy.argmax()
        frequency = int(self._best_bin[row]) / self._frame
        shape = Shape(float(self._centres[row]), self._scale, frequency)
        return float(self._best_energy[row]), shape

    def _transform(self, rows: slice) -> np.ndarray:
        # Without a norm, NumPy would transform single precision in double.
        spectra = np.fft.rfft(self._frames[:, rows] * self._window, norm="forward")
        products = np.ascontiguousarray(spectra, np.complex64)
        parts = products.view(np.float32)
        parts *= self._norms
        return products


def _inverse_norms(window: Floats) -> np.ndarray:
    """For the cosine and sine atom of each frequency, interleaved like a complex spectrum."""
    frame, energy = len(window), window @ window
    overlap = np.fft.fft(window**2).real[2 * np.arange(frame // 2 + 1) % frame]
    energies = np.stack([energy + overlap, energy - overlap], axis=1) / 2
    energies[[0, -1], 1] = np.inf  # No sine exists at 0 Hz or at the Nyquist frequency.
    return (frame / np.sqrt(energies)).ravel().astype(np.float32)
