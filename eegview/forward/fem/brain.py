"""The potentials within the brain: how they are kept, and their gradients at sources."""

import numpy as np
from scipy import ndimage, sparse, spatial

from eegview.anatomy.volume import transform
from eegview.core.arrays import Floats, Ints
from eegview.core.errors import count_of
from eegview.core.progress import SILENT, Progress
from eegview.forward.fem.lanes import LANES
from eegview.forward.fem.mesh import CORNERS, Mesh, corners_of, numbered
from eegview.forward.fem.voxels import BRAIN, any_of

_GROUP_SIDE = 6
_STEP = "Placing the sources"


class Brain:
    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        self._voxels = any_of(mesh.labels.data, BRAIN)
        nodes = corners_of(self._voxels)
        self._numbers = numbered(nodes)
        self._in_mesh = mesh.numbers[nodes]
        cells = np.ravel_multi_index([axis // _GROUP_SIDE for axis in nodes.nonzero()], nodes.shape)
        _, self._leaders, self._groups = np.unique(cells, return_index=True, return_inverse=True)

    def pack(self, potentials: Floats) -> Floats:
        """Half precision would ruin gradients, so it only holds the step from a node nearby."""
        steps = potentials[self._in_mesh]
        leading = steps[self._leaders]
        steps -= leading[self._groups]
        scale = np.float32(max(steps.max(), -steps.min(), 1e-20) / 2**15)
        exact = np.vstack([leading, np.full((1, LANES), scale)])
        steps /= scale
        return np.vstack([steps.astype(np.float16), exact.view(np.float16).reshape(-1, LANES)])

    def unpack(self, packed: Floats) -> Floats:
        count = len(self._groups)
        exact = packed[count:].reshape(-1, 2 * LANES).view(np.float32)
        return packed[:count] * exact[-1] + exact[self._groups]

    def gradients(
        self, positions_mm: Floats, progress: Progress = SILENT
    ) -> tuple[sparse.csr_array, tuple[str, ...]]:
        """From the brain's nodes to x, y, z at each source, and a warning if any was moved.

        Gradients are most accurate at the centres of cubes, and are interpolated from there. Only
        grey and white cubes count, because the field jumps at the fluid and the bone.
        """
        places = transform(np.linalg.inv(self._mesh.labels.affine), positions_mm)
        astray = self._cubes_round(places)[1].sum(axis=1) < 1e-6
        warnings: tuple[str, ...] = ()
        if astray.any():
            rim = np.argwhere(self._voxels & ~ndimage.minimum_filter(self._voxels, 3))
            progress.report(0.3, _STEP)
            distances, nearest = spatial.KDTree(rim, balanced_tree=False).query(places[astray])
            places[astray] = rim[nearest]
            warnings = (
                f"{count_of(len(nearest), 'source')} lay outside the grey and white matter, and "
                f"{'was' if len(nearest) == 1 else 'were'} moved into it for the lead field, "
                f"by up to {distances.max() * self._mesh.voxel_mm:.1f} mm.",
            )
        progress.report(0.6, _STEP)
        cubes, weights = self._cubes_round(places)
        weights /= weights.sum(axis=1, keepdims=True)
        source, neighbour = np.nonzero(weights)
        count = len(source)
        blend = sparse.csr_array((weights[source, neighbour], (source, np.arange(count))))
        corners = cubes[source, neighbour][:, None] - CORNERS
        nodes = self._numbers[*corners.reshape(-1, 3).T]
        shape, starts = (count, len(self._groups)), 8 * np.arange(count + 1)
        slopes = (0.5 - CORNERS.T) / (2 * self._mesh.voxel_mm)
        axes = [blend @ sparse.csr_array((np.tile(s, count), nodes, starts), shape) for s in slopes]
        return sparse.vstack(axes, format="csr", dtype=np.float32), warnings

    def _cubes_round(self, places: Floats) -> tuple[Ints, Floats]:
        places = np.clip(places, 0, np.array(self._voxels.shape) - 1 - 1e-9)
        cubes = places.astype(int)[:, None] + CORNERS
        weights = np.prod(1 - np.abs(cubes - places[:, None]), axis=2)
        return cubes, weights * self._voxels[*np.moveaxis(cubes, -1, 0)]
