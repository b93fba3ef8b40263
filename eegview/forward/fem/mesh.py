"""One trilinear cube for each conducting voxel."""

from functools import cached_property

import numba
import numpy as np
from scipy import ndimage, sparse

from eegview.anatomy.tissues import Tissue
from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Array, Floats, Ints, Mask
from eegview.forward.fem.voxels import CONDUCTING, any_of
from eegview.forward.lead_field import Conductivities

CORNERS = np.array(list(np.ndindex(2, 2, 2)))

_MOST_NEIGHBOURS = 21
_SKULL_WINDOW_MM = 18.0
_LEAST_SKULL_SHARE = 0.4


def corners_of(voxels: Mask) -> Mask:
    """Node (i, j, k) is the corner that voxels (i, j, k) and (i + 1, j + 1, k + 1) share."""
    voxels = voxels[1:] | voxels[:-1]
    voxels = voxels[:, 1:] | voxels[:, :-1]
    return voxels[:, :, 1:] | voxels[:, :, :-1]


def numbered(nodes: Mask) -> Ints:
    """Counting in C order, with −1 where there is no node."""
    numbers = np.full(nodes.shape, -1, np.int32)
    numbers[nodes] = np.arange(np.count_nonzero(nodes), dtype=np.int32)
    return numbers


class Mesh:
    def __init__(self, labels: Volume) -> None:
        self.labels = labels
        self.voxel_mm = float(labels.affine[0, 0])
        self.nodes = self.nodes_of(CONDUCTING)
        self.node_count = int(np.count_nonzero(self.nodes))

    @cached_property
    def numbers(self) -> Ints:
        return numbered(self.nodes)

    def nodes_of(self, tissues: tuple[int, ...]) -> Mask:
        return corners_of(any_of(self.labels.data, tissues))

    def node_positions_mm(self, places: Ints) -> Floats:
        return transform(self.labels.affine, places + 0.5)

    def stiffness(self, conductivities: Conductivities) -> sparse.csr_array:
        sigmas = np.zeros(len(Tissue) + 1, np.float32)
        for tissue in CONDUCTING:
            sigmas[tissue] = getattr(conductivities, Tissue(tissue).name.lower())
        conductances = (sigmas * self.voxel_mm)[self.labels.data]
        skull = self.labels.data == Tissue.SKULL
        conductances[skull] *= self._working_share(skull)
        rows = _assemble(conductances, self.numbers, self.node_count)
        return sparse.csr_array(rows, shape=(self.node_count, self.node_count))

    def _working_share(self, skull: Mask) -> Floats:
        """How much of the bone's thickness resists current, round each of its voxels.

        Corners of well-conducting cubes reach into a slanting skull, on average by
        (‖n‖₁ − ‖n‖∞)/2 voxels for a unit normal n. Counting the boundary's faces along each
        axis gives n times its area. Lowering the conductivity to match restores the resistance.
        """
        width = 2 * round(_SKULL_WINDOW_MM / self.voxel_mm / 2 - 0.5) + 1

        def nearby(values: Array) -> Floats:
            return ndimage.uniform_filter(values, width, np.float32)[skull]

        others = (any_of(self.labels.data, CONDUCTING) & ~skull).view(np.uint8)
        faces = np.array(
            [nearby(skull * (np.roll(others, 1, a) + np.roll(others, -1, a))) for a in range(3)]
        )
        lost = (faces.sum(axis=0) - faces.max(axis=0)) / 2
        return np.maximum(1 - lost / nearby(skull), _LEAST_SKULL_SHARE)


@numba.njit(nogil=True, cache=True)
def _assemble(conductances: Floats, numbers: Ints, count: int) -> tuple[Floats, Ints, Ints]:
    """A unit cube has 1/3 on the diagonal, 0 along edges, and −1/12 across faces and the body."""
    values = np.empty(_MOST_NEIGHBOURS * count, np.float32)
    columns = np.empty(_MOST_NEIGHBOURS * count, np.int32)
    starts = np.zeros(count + 1, np.int32)
    stencil, filled = np.zeros(27), 0
    for i, j, k in np.ndindex(numbers.shape):
        if numbers[i, j, k] < 0:
            continue
        stencil[:] = 0
        for voxel in range(8):
            a, b, c = voxel // 4, voxel // 2 % 2, voxel % 2
            share = conductances[i + a, j + b, k + c] / 12
            x, y, z = 18 * a - 9, 6 * b - 3, 2 * c - 1
            stencil[13] += 4 * share
            for across in (x + y, x + z, y + z, x + y + z):
                stencil[13 + across] -= share
        for place in range(27):
            if stencil[place] != 0:
                values[filled] = stencil[place]
                columns[filled] = numbers[
                    i + place // 9 - 1, j + place // 3 % 3 - 1, k + place % 3 - 1
                ]
                filled += 1
        starts[numbers[i, j, k] + 1] = filled
    return values[:filled], columns[:filled], starts
