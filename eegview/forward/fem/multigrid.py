"""Conjugate gradients with a geometric multigrid cycle, for a block of electrodes at a time."""

from collections.abc import Callable
from dataclasses import dataclass

import numba
import numpy as np
from scipy import linalg, sparse

from eegview.core.arrays import Floats, Ints, Mask
from eegview.core.errors import InputError
from eegview.forward.fem import kernels
from eegview.forward.fem.kernels import Rows, empty_block, rows_of

TOLERANCE = 1e-6
MOST_ITERATIONS = 300

_COARSEST_NODES = 500
_ROWS_AT_ONCE = 20_000

Tick = Callable[[float], None]
"""Is told the share that is done, and may raise to stop the work."""


@dataclass(frozen=True, eq=False)
class _Level:
    stiffness: Rows
    resistances: Floats
    interpolation: Rows
    coarse_count: int


class Multigrid:
    """Solves for potentials, up to a constant, given currents that sum to zero.

    `places` are the nodes' grid indices. Nodes inside and outside the skull get separate coarse
    nodes, because a coarse grid could not otherwise follow the drop across the bone.
    """

    def __init__(
        self, stiffness: sparse.csr_array, places: Ints, intracranial: Mask, tick: Tick
    ) -> None:
        self._levels: list[_Level] = []
        places = np.column_stack([places, intracranial]).astype(np.int32)
        diagonal = kernels.balance(rows_of(stiffness))
        while len(places) > _COARSEST_NODES:
            interpolation, places = _coarsen(places)
            level = _Level(rows_of(stiffness), 1 / diagonal, rows_of(interpolation), len(places))
            self._levels.append(level)
            stiffness = _project(stiffness, interpolation, tick)
            diagonal = kernels.balance(rows_of(stiffness))
        self._finest = self._levels[0].stiffness if self._levels else rows_of(stiffness)
        scales = np.outer(diagonal**-0.5, diagonal**-0.5).astype(float)
        dense = stiffness.toarray() * scales
        inverse = linalg.pinvh((dense + dense.T) / 2, atol=1e-5) * scales
        self._inverse = rows_of(sparse.csr_array(inverse))

    def solve(self, currents: sparse.csr_array, tick: Tick) -> Floats:
        """Nodes by `LANES`, from at most that many rows of currents."""
        residual, potentials, direction, work = (empty_block(currents.shape[1]) for _ in range(4))
        residual[:] = potentials[:] = direction[:] = 0
        entries = currents.tocoo()
        residual[entries.col, entries.row] = entries.data
        coarse = [(empty_block(n.coarse_count), empty_block(n.coarse_count)) for n in self._levels]
        initial = kernels.dots(residual, residual)
        active, previous = initial > 0, np.zeros_like(initial)
        for _ in range(MOST_ITERATIONS):
            self._cycle([(residual, work), *coarse])
            energy = kernels.dots(residual, work)
            kernels.combine(work, _ratios(energy, previous, active), direction, direction)
            kernels.outflows(self._finest, direction, work)
            steps = _ratios(energy, kernels.dots(direction, work), active)
            kernels.combine(potentials, steps, direction, potentials)
            kernels.combine(residual, -steps, work, residual)
            left = np.sqrt(kernels.dots(residual, residual) / np.where(initial > 0, initial, 1))
            if not np.isfinite(left).all():
                break
            active, previous = left > TOLERANCE, energy
            if not active.any():
                return potentials
            tick(max(0.0, np.log(left.max()) / np.log(TOLERANCE)))
        raise InputError(
            "The finite element solve did not converge. "
            "Check the conductivities and the tissue labels, or use the BEM."
        )

    def _cycle(self, blocks: list[tuple[Floats, Floats]], depth: int = 0) -> None:
        currents, potentials = blocks[depth]
        potentials[:] = 0
        if depth == len(self._levels):
            kernels.accumulate(self._inverse, currents, potentials)
            return
        level, (excess, correction) = self._levels[depth], blocks[depth + 1]
        kernels.relax(level.stiffness, level.resistances, currents, potentials, False)
        kernels.restrict_excess(level.stiffness, level.interpolation, currents, potentials, excess)
        self._cycle(blocks, depth + 1)
        kernels.accumulate(level.interpolation, correction, potentials)
        kernels.relax(level.stiffness, level.resistances, currents, potentials, True)


def _ratios(above: Floats, below: Floats, active: Mask) -> Floats:
    """Zero in the lanes that have converged, which then stay as they are."""
    ratios = np.divide(above, below, out=np.zeros_like(above), where=active & (below != 0))
    return ratios.astype(np.float32)[None]


def _coarsen(places: Ints) -> tuple[sparse.csr_array, Ints]:
    """Trilinear interpolation from a grid of twice the spacing, and that grid's nodes."""
    shape = (*(places[:, :3].max(axis=0) // 2 + 2), 2)
    starts = np.zeros(len(places) + 1, np.int32)
    counts = 1 << (places[:, 0] % 2 + places[:, 1] % 2 + places[:, 2] % 2)
    np.cumsum(counts, out=starts[1:])
    parents = _parents(places, shape[1], shape[2], starts[-1])
    used = np.zeros(shape, bool)
    used.ravel()[parents] = True
    columns = (np.cumsum(used, dtype=np.int32) - 1)[parents]
    weights = np.repeat(1 / counts.astype(np.float32), counts)
    return sparse.csr_array((weights, columns, starts)), np.argwhere(used).astype(np.int32, "C")


@numba.njit(nogil=True, cache=True)
def _parents(places: Ints, rows: int, columns: int, count: int) -> Ints:
    parents, filled = np.empty(count, np.int32), 0
    for node in range(len(places)):
        x, y, z, side = places[node, 0], places[node, 1], places[node, 2], places[node, 3]
        for i in range(x // 2, (x + 1) // 2 + 1):
            for j in range(y // 2, (y + 1) // 2 + 1):
                for k in range(z // 2, (z + 1) // 2 + 1):
                    parents[filled] = ((i * rows + j) * columns + k) * 2 + side
                    filled += 1
    return parents


def _project(
    stiffness: sparse.csr_array, interpolation: sparse.csr_array, tick: Tick
) -> sparse.csr_array:
    """The Galerkin product, in strips that bound the memory and the wait for Cancel."""
    restriction = interpolation.T.tocsr()
    strips = []
    for first in range(0, restriction.shape[0], _ROWS_AT_ONCE):
        tick(0.0)
        strips.append(restriction[first : first + _ROWS_AT_ONCE] @ stiffness @ interpolation)
    return sparse.vstack(strips, format="csr")
