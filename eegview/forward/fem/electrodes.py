"""Where the electrodes' currents enter the mesh."""

import numpy as np
from scipy import ndimage, sparse, spatial

from eegview.core.arrays import Floats, unit_vectors
from eegview.core.errors import InputError, count_of, list_names
from eegview.forward.checks import FARTHEST_ELECTRODE_MM
from eegview.forward.fem.mesh import CORNERS, Mesh, corners_of
from eegview.forward.fem.voxels import SOFT

_PATCH_NODES = 60
_CONTACT_NODES = 12
_CONTACT_VOXELS = 0.7


def electrode_currents(mesh: Mesh, electrodes_mm: Floats) -> sparse.csr_array:
    """Electrodes by nodes: a unit current enters at one, and leaves through all in equal parts."""
    contacts = _contacts(mesh, electrodes_mm)
    count = len(electrodes_mm)
    return sparse.csr_array(np.eye(count) - 1 / count) @ contacts


def _contacts(mesh: Mesh, electrodes_mm: Floats) -> sparse.csr_array:
    """The nearest node of a staircase is off to one side, so each slides down the mean normal."""
    spaces = ndimage.label(mesh.labels.data == 0)[0]
    outside = spaces == spaces[0, 0, 0]
    places = np.argwhere(corners_of(outside) & mesh.nodes_of(SOFT))
    if len(places) < _PATCH_NODES:
        raise InputError("The tissue labels hold no scalp round the brain. Build the head again.")
    skin_mm = mesh.node_positions_mm(places)
    tree = spatial.KDTree(skin_mm)
    distances_mm, nearest = tree.query(electrodes_mm)
    _refuse_far(distances_mm)

    patches = tree.query(skin_mm[nearest], _PATCH_NODES)[1]
    around = places[patches][:, :, None] + CORNERS
    normals = unit_vectors(outside[*np.moveaxis(around, -1, 0)].sum(axis=1) @ (CORNERS - 0.5))
    heights_mm = np.sum((electrodes_mm - skin_mm[patches].mean(axis=1)) * normals, axis=1)
    distances_mm, touched = tree.query(
        electrodes_mm - heights_mm[:, None] * normals, _CONTACT_NODES
    )
    squares = (distances_mm / (_CONTACT_VOXELS * mesh.voxel_mm)) ** 2
    weights = np.exp((squares[:, :1] - squares) / 2)
    weights /= weights.sum(axis=1, keepdims=True)
    nodes = mesh.numbers[*places[touched.ravel()].T]
    starts = np.arange(len(electrodes_mm) + 1) * _CONTACT_NODES
    return sparse.csr_array((weights.ravel(), nodes, starts), (len(weights), mesh.node_count))


def _refuse_far(distances_mm: Floats) -> None:
    far = np.flatnonzero(distances_mm > FARTHEST_ELECTRODE_MM)
    if len(far):
        raise InputError(
            f"The scalp of the tissue labels is more than {FARTHEST_ELECTRODE_MM:g} mm from "
            f"{count_of(len(far), 'electrode')} (number {list_names(map(str, far + 1))}). "
            "Fit the electrodes to this head, drop them, or use the BEM."
        )
