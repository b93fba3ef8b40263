"""Multivariate matching pursuit: Gabor atoms with one phase across channels."""

import math

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.progress import SILENT, Progress
from eegview.signals.atoms.atom import Atom
from eegview.signals.atoms.grid import Grid
from eegview.signals.atoms.refine import fit_phase, refine
from eegview.signals.atoms.shape import Shape
from eegview.signals.atoms.svd import principal_axes
from eegview.signals.recording import Stretch

_MOST_COMPONENTS = 24
_MOST_CANDIDATES = 3
# A grid atom weaker than this share of the best refined one seldom overtakes it.
_RIVAL_SHARE = 0.8
_NOTHING_LEFT = 1e-10
_FELT_REACH = 2.2
_BACK_PROJECTIONS = 3


def decompose(stretch: Stretch, count: int, progress: Progress = SILENT) -> list[Atom]:
    """Up to `count` atoms in the order found; fewer if nothing is left to explain."""
    residual = np.array(stretch.data, dtype=float, order="C")
    total = _energy(residual)
    if not 0 < total < math.inf:
        return []
    # At unit energy single precision is safe in any unit, and energies are shares.
    norm = math.sqrt(total)
    residual /= norm
    chosen: list[tuple[Shape, float]] = []
    taken: list[tuple[Floats, float]] = []
    left, search = 1.0, None
    while len(chosen) < count and left > _NOTHING_LEFT:
        share, text = len(chosen) / count, "Finding atoms"
        progress.report(share, text)
        if search is None or search.is_stale(left):
            search = _Search(residual, progress.part(share, share), text)
        shape = search.best_shape()
        phase = fit_phase(residual, shape).phase
        weights, energy = _take_out(residual, shape, phase)
        search.subtract(shape, phase, weights)
        left -= energy
        chosen.append((shape, phase))
        taken.append((weights, energy))
    # Back-projection (Mallat and Zhang 1993): later atoms leave some of the earlier ones behind.
    for _ in range(_BACK_PROJECTIONS):
        for index, (shape, phase) in enumerate(chosen):
            weights, energy = _take_out(residual, shape, phase)
            taken[index] = taken[index][0] + weights, taken[index][1] + energy
    return [
        Atom(
            float(stretch.start_s + shape.centre / stretch.rate_hz),
            float(shape.scale / stretch.rate_hz),
            float(shape.frequency * stretch.rate_hz),
            phase,
            tuple((norm * weights).tolist()),
            energy,
        )
        for (shape, phase), (weights, energy) in zip(chosen, taken, strict=True)
    ]


class _Search:
    """Looks on the leading principal components: a rotation of channels changes no energy."""

    def __init__(self, residual: Floats, progress: Progress, text: str) -> None:
        self._axes = principal_axes(residual, _MOST_COMPONENTS)
        self._data = self._axes @ residual
        self._grid = Grid(self._data, progress, text)
        self._first_energy = _energy(self._data)
        self._unseen_energy = _energy(residual) - self._first_energy
        self._refined: dict[Shape, Shape] = {}

    def is_stale(self, left: float) -> bool:
        """Whether rounding in the grid, or the components left out, now hide what is left."""
        seen = left - self._unseen_energy
        outweighed = seen < min(self._unseen_energy, self._first_energy / 2)
        return outweighed or seen < 1e-3 * self._first_energy

    def best_shape(self) -> Shape:
        candidates = self._grid.candidates()[:_MOST_CANDIDATES]
        best_energy, best = -math.inf, candidates[0][1]
        for grid_energy, start in candidates:
            if grid_energy < _RIVAL_SHARE * best_energy:
                break
            fit = refine(self._data, self._refined.get(start, start))
            # A rival that loses now usually returns, and then needs no further step.
            self._refined[start] = fit.shape
            if fit.energy < _RIVAL_SHARE * grid_energy:
                fit = refine(self._data, start)
                self._refined[start] = fit.shape
            if fit.energy > best_energy:
                best_energy, best = fit.energy, fit.shape
        return best

    def subtract(self, shape: Shape, phase: float, channel_weights: Floats) -> None:
        length = self._data.shape[1]
        weights, span = self._axes @ channel_weights, shape.span(length)
        waveform = np.zeros(length)
        waveform[span] = shape.waveform(span, phase)
        self._grid.subtract(self._data, weights, waveform, shape.span(length, _FELT_REACH))
        self._data[:, span] -= weights[:, None] * waveform[span]


def _take_out(residual: Floats, shape: Shape, phase: float) -> tuple[Floats, float]:
    """Subtract each channel's projection on the atom; return the weights and the energy."""
    span = shape.span(residual.shape[1])
    waveform = shape.waveform(span, phase)
    own_energy = waveform @ waveform
    weights = residual[:, span] @ waveform / own_energy
    # Row by row, a long atom on a dense array needs no second copy of the data.
    for row, weight in zip(residual[:, span], weights, strict=True):
        row -= weight * waveform
    return weights, float(weights @ weights * own_energy)


def _energy(data: Floats) -> float:
    return float(np.vdot(data, data))
