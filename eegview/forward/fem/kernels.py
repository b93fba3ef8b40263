"""Compiled sparse algebra on blocks of `LANES` potentials or currents."""

import numba
import numpy as np
from scipy import sparse

from eegview.core.arrays import Floats, Ints
from eegview.forward.fem.lanes import LANES, add_product, load, minus, spread, store

Rows = tuple[Ints, Ints, Floats]
"""A CSR matrix: where rows start, columns and values."""

_SUMMED_IN_SINGLE = 256


def rows_of(matrix: sparse.csr_array) -> Rows:
    # Unsigned indices spare numba its test for negative ones.
    starts, columns = (np.asarray(part, np.int32) for part in (matrix.indptr, matrix.indices))
    return starts.view(np.uint32), columns.view(np.uint32), np.asarray(matrix.data, np.float32)


def empty_block(count: int) -> Floats:
    """Aligned, so that a row is one cache line."""
    memory = np.empty((count + 1) * LANES, np.float32)
    first = -memory.ctypes.data // 4 % LANES
    return memory[first : first + count * LANES].reshape(count, LANES)


@numba.njit(inline="always", cache=True)
def _outflow(stiffness: Rows, potentials: Floats, row: int) -> object:
    """Rows sum to zero, and working on differences keeps that exact in single precision."""
    starts, columns, values = stiffness
    own, total = load(potentials, row), spread(0)
    for entry in range(starts[row], starts[row + 1]):
        at = np.uint64(entry)
        total = add_product(total, spread(values[at]), minus(load(potentials, columns[at]), own))
    return total


@numba.njit(nogil=True, cache=True)
def outflows(stiffness: Rows, potentials: Floats, out: Floats) -> None:
    for row in range(len(out)):
        store(out, row, _outflow(stiffness, potentials, row))


@numba.njit(nogil=True, cache=True)
def relax(
    stiffness: Rows, resistances: Floats, currents: Floats, potentials: Floats, backwards: bool
) -> None:
    """One Gauss-Seidel sweep."""
    count = len(potentials)
    for step in range(count):
        row = count - 1 - step if backwards else step
        excess = minus(load(currents, row), _outflow(stiffness, potentials, row))
        store(potentials, row, add_product(load(potentials, row), spread(resistances[row]), excess))


@numba.njit(nogil=True, cache=True)
def restrict_excess(
    stiffness: Rows, interpolation: Rows, currents: Floats, potentials: Floats, coarse: Floats
) -> None:
    """Share the residual among the coarse nodes, without storing it."""
    starts, columns, weights = interpolation
    coarse[:] = 0
    for row in range(len(potentials)):
        excess = minus(load(currents, row), _outflow(stiffness, potentials, row))
        for entry in range(starts[row], starts[row + 1]):
            node = columns[entry]
            store(coarse, node, add_product(load(coarse, node), spread(weights[entry]), excess))


@numba.njit(nogil=True, cache=True)
def accumulate(matrix: Rows, block: Floats, out: Floats) -> None:
    """out += matrix · block."""
    starts, columns, values = matrix
    for row in range(len(out)):
        total = load(out, row)
        for entry in range(starts[row], starts[row + 1]):
            total = add_product(total, spread(values[entry]), load(block, columns[entry]))
        store(out, row, total)


@numba.njit(nogil=True, cache=True)
def combine(base: Floats, factors: Floats, scaled: Floats, out: Floats) -> None:
    """out = base + factors · scaled, with one row of factors."""
    factor = load(factors, 0)
    for row in range(len(out)):
        store(out, row, add_product(load(base, row), factor, load(scaled, row)))


@numba.njit(nogil=True, cache=True)
def dots(left: Floats, right: Floats) -> Floats:
    totals, part = np.zeros(LANES), np.empty((1, LANES), np.float32)
    for first in range(0, len(left), _SUMMED_IN_SINGLE):
        total = spread(0)
        for row in range(first, min(first + _SUMMED_IN_SINGLE, len(left))):
            total = add_product(total, load(left, row), load(right, row))
        store(part, 0, total)
        for lane in range(LANES):
            totals[lane] += part[0, lane]
    return totals


@numba.njit(nogil=True, cache=True)
def balance(stiffness: Rows) -> Floats:
    """Set the diagonal so that rows sum to zero in spite of rounding, and return it."""
    starts, columns, values = stiffness
    diagonal = np.zeros(len(starts) - 1, np.float32)
    for row in range(len(diagonal)):
        total, own = 0.0, -1
        for entry in range(starts[row], starts[row + 1]):
            if columns[entry] == row:
                own = numba.int64(entry)
            else:
                total -= values[entry]
        if own >= 0:
            values[own] = diagonal[row] = total
    return diagonal
