"""The best shared phase of an atom, and Newton's method to move it off the grid.

A step multiplies the complex atom by exp(i·p₀ + p₁τ + i·p₂τ − π·p₃τ²), τ being the lag in
scales. That gives another Gabor atom, and every derivative is a moment in τ of the present one.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from eegview.core.arrays import Floats
from eegview.signals.atoms.shape import FEWEST_CYCLES, SMALLEST_SCALE, Shape

_REACH = 1.8
_MOST_STEPS = 30
_SMALLEST_GAIN = 1e-6
_LONGEST_STEP = np.array([np.inf, 2.0, 2.0, 0.6])

_FACTORS = np.array([1j, 1, 1j, -np.pi])
_ORDERS = np.array([0, 1, 1, 2])
_PAIR_FACTORS = np.outer(_FACTORS, _FACTORS)
_REAL_PAIR_FACTORS = np.outer(_FACTORS.real, _FACTORS.real)
_PAIR_ORDERS = np.add.outer(_ORDERS, _ORDERS)


class Fit(NamedTuple):
    shape: Shape
    phase: float
    energy: float
    products: np.ndarray
    """Of each channel with τᵏ times the complex atom at phase 0: [channels, k]."""
    power: Floats
    """Σ τᵏ |atom|²."""
    squares: np.ndarray
    """Σ τᵏ atom²."""


def fit_phase(data: Floats, shape: Shape, moments: int = 1) -> Fit:
    """The phase that explains most: the leading generalised eigenvector of a 2×2 problem."""
    span = shape.span(data.shape[1], _REACH)
    lags = shape.lags(span)
    basis = np.empty((moments, 2, len(lags)))
    angles = 2 * np.pi * shape.frequency * shape.scale * lags
    np.cos(angles, out=basis[0, 0])
    np.sin(angles, out=basis[0, 1])
    basis[0] *= np.exp(-np.pi * lags * lags)
    for order in range(1, moments):
        np.multiply(basis[order - 1], lags, out=basis[order])
    rows = basis.reshape(2 * moments, -1)
    products = (data[:, span] @ rows.T).view(complex)
    with_cosine, with_sine = (rows[:2] @ rows.T).view(complex)
    power, squares = with_cosine.real + with_sine.imag, with_cosine + 1j * with_sine

    # At phase φ the energy is (a + Re(b·e²ⁱᵠ)) / (c + Re(d·e²ⁱᵠ)).
    z = products[:, 0]
    a, b, c, d = float(np.vdot(z, z).real), complex(z @ z), float(power[0]), complex(squares[0])
    determinant = max(c * c - abs(d) ** 2, 1e-12 * c * c)
    middle = a * c - (b * d.conjugate()).real
    root = math.sqrt(max(middle**2 - determinant * (a * a - abs(b) ** 2), 0.0))
    energy = (middle + root) / determinant
    return Fit(shape, -cmath.phase(b - energy * d) / 2, energy, products, power, squares)


def refine(data: Floats, start: Shape) -> Fit:
    """The nearest peak of explained energy, within the limits of a shape."""
    length = data.shape[1]
    fit = fit_phase(data, start.limited(length), moments=5)
    for _ in range(_MOST_STEPS):
        if fit.energy <= 0:
            break
        slope, curvature = _derivatives(fit)
        step = _allowed_step(fit.shape, length, slope, curvature)
        while slope @ step > 2 * _SMALLEST_GAIN:
            trial = fit_phase(data, _moved(fit.shape, step).limited(length), moments=5)
            if trial.energy > fit.energy:
                break
            step = step / 3
        else:
            break
        fit = trial
    return fit


def _derivatives(fit: Fit) -> tuple[Floats, Floats]:
    """The gradient and Hessian of ln(Σ product²) − ln(the atom's own energy)."""
    turn = cmath.exp(1j * fit.phase)
    products, squares = fit.products * turn, fit.squares * turn**2
    values = products[:, 0].real
    changes = (products[:, _ORDERS] * _FACTORS).real
    half_sum = values @ values / 2
    slope = values @ changes / half_sum
    bends = (_PAIR_FACTORS * (values @ products)[_PAIR_ORDERS]).real
    curvature = (changes.T @ changes + bends) / half_sum - slope[:, None] * slope

    own = (fit.power[0] + squares[0].real) / 2
    own_slope = (_FACTORS.real * fit.power[_ORDERS] + (_FACTORS * squares[_ORDERS]).real) / own
    own_bends = _REAL_PAIR_FACTORS * fit.power[_PAIR_ORDERS]
    own_bends += (_PAIR_FACTORS * squares[_PAIR_ORDERS]).real
    return slope - own_slope, curvature - 2 * own_bends / own + own_slope[:, None] * own_slope


def _allowed_step(shape: Shape, length: int, slope: Floats, curvature: Floats) -> Floats:
    """Newton's step, sliding along any limit that it would cross."""
    limits = _limits_reached(shape, length)
    held: list[Floats] = []
    free = np.eye(4)
    while True:
        bends, axes = np.linalg.eigh(free @ curvature @ free.T)
        directions = axes.T @ free
        # Taking the curvature's size alone turns a saddle's descent into a climb.
        step = (directions @ slope / np.maximum(np.abs(bends), 1e-4)) @ directions
        crossed = [outward for outward in limits if outward @ step > 1e-9]
        if not crossed:
            return step / max(1.0, (np.abs(step) / _LONGEST_STEP).max())
        held.append(crossed[0])
        free = np.linalg.svd(held)[2][len(held) :]


def _limits_reached(shape: Shape, length: int) -> list[Floats]:
    """The direction out of each limit on which the shape lies."""
    cycles, fewest = shape.frequency * shape.scale, FEWEST_CYCLES * 1.001
    limits = [
        (shape.centre <= 0, (0, -1, 0, 0)),
        (shape.centre >= length - 1, (0, 1, 0, 0)),
        (shape.scale <= SMALLEST_SCALE, (0, 0, 0, 1)),
        (shape.scale >= length, (0, 0, 0, -1)),
        (cycles <= fewest, (0, 0, -1, np.pi * FEWEST_CYCLES)),
        (shape.scale / 2 - cycles <= fewest, (0, 0, 1, np.pi * FEWEST_CYCLES)),
    ]
    return [np.array(outward, float) for reached, outward in limits if reached]


def _moved(shape: Shape, step: Floats) -> Shape:
    _, tilt, turn, narrowing = step.tolist()
    return Shape(
        shape.centre + shape.scale * tilt / (2 * math.pi * (1 + narrowing)),
        shape.scale / math.sqrt(1 + narrowing),
        shape.frequency + turn / (2 * math.pi * shape.scale),
    )
