"""The compiled loops of ADMM. Samples lie side by side, so that one pass serves them all."""

import numba
import numpy as np

from eegview.core.arrays import Floats, Ints

RELAXATION = 1.7


@numba.njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def solve_factored(starts: Ints, rows: Ints, values: Floats, pivots: Floats, x: Floats) -> None:
    """x ← (L·D·Lᵀ)⁻¹x, for the columns of L below its unit diagonal."""
    count, lanes = x.shape
    held = np.empty(lanes, x.dtype)
    for column in range(count):
        for lane in range(lanes):
            held[lane] = x[column, lane]
        for entry in range(starts[column], starts[column + 1]):
            row, value = rows[entry], values[entry]
            for lane in range(lanes):
                x[row, lane] -= value * held[lane]
    for column in range(count - 1, -1, -1):
        for lane in range(lanes):
            held[lane] = x[column, lane] / pivots[column]
        for entry in range(starts[column], starts[column + 1]):
            row, value = rows[entry], values[entry]
            for lane in range(lanes):
                held[lane] -= value * x[row, lane]
        for lane in range(lanes):
            x[column, lane] = held[lane]


@numba.njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def solve_factored_alone(
    starts: Ints, rows: Ints, values: Floats, pivots: Floats, x: Floats
) -> None:
    """The same for one sample, where the loops over samples would cost more than the work."""
    for column in range(len(x)):
        held = x[column]
        for entry in range(starts[column], starts[column + 1]):
            x[rows[entry]] -= values[entry] * held
    for column in range(len(x) - 1, -1, -1):
        held = x[column] / pivots[column]
        for entry in range(starts[column], starts[column + 1]):
            held -= values[entry] * x[rows[entry]]
        x[column] = held


@numba.njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def shrink_and_gather(
    starts: Ints,
    columns: Ints,
    values: Floats,
    thresholds: Floats,
    scales: Floats,
    densities: Floats,
    state: Floats,
    gathered: Floats,
) -> Floats:
    """One over-relaxed step of the split variable z and its dual u; `state` is z + u.

    Gathers Mᵀ(z − u), and returns the penalty of each sample.
    """
    lanes, relaxation = densities.shape[1], np.float32(RELAXATION)
    product, penalties = np.empty(lanes, np.float32), np.zeros(lanes, np.float32)
    gathered[:] = 0
    for row in range(len(thresholds)):
        product[:] = 0
        for entry in range(starts[row], starts[row + 1]):
            column, value = columns[entry], values[entry]
            for lane in range(lanes):
                product[lane] += value * densities[column, lane]
        for lane in range(lanes):
            bound, old = thresholds[row] * scales[lane], state[row, lane]
            penalties[lane] += thresholds[row] * abs(product[lane])
            new = old + relaxation * (product[lane] - old + min(max(old, -bound), bound))
            dual = min(max(new, -bound), bound)
            state[row, lane], product[lane] = new, new - dual - dual
        for entry in range(starts[row], starts[row + 1]):
            column, value = columns[entry], values[entry]
            for lane in range(lanes):
                gathered[column, lane] += value * product[lane]
    return penalties
