"""The white surface of one hemisphere."""

import numpy as np
from scipy import ndimage
from skimage.measure import marching_cubes

from eegview.anatomy.cortex.remeshing import remesh
from eegview.anatomy.cortex.topology import without_handles
from eegview.anatomy.surface import Surface, facing_outwards
from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Floats, Mask

_PADDING = 2
_SIX_CONNECTED_LEVEL = 0.9
"""So near 1, voxels that touch only by an edge or a corner get separate surfaces."""
_TAUBIN_STEPS = (0.5, -0.53) * 4


def white_surface(whiteness: Volume) -> Surface:
    """Where a solid hemisphere's whiteness crosses one half, with the topology of a sphere."""
    field = np.pad(whiteness.data, _PADDING)
    mask = without_handles(field > 0.5, ndimage.gaussian_filter(field, 1.0))
    voxels, triangles = marching_cubes(mask.astype(np.float32), _SIX_CONNECTED_LEVEL)[:2]
    vertices_mm = transform(whiteness.affine, _at_half(voxels, mask, field) - _PADDING)
    return remesh(_smoothed(facing_outwards(Surface(vertices_mm, triangles.astype(np.int64)))))


def _at_half(voxels: Floats, mask: Mask, field: Floats) -> Floats:
    """Slides each vertex, from beside its inner voxel, to where the field is one half."""
    inner = np.rint(voxels).astype(int)
    outwards = np.sign(voxels - inner).astype(int)
    field = np.where(mask == (field > 0.5), field, np.where(mask, 0.55, 0.45))
    high, low = field[tuple(inner.T)], field[tuple((inner + outwards).T)]
    shares = np.clip((high - 0.5) / np.maximum(high - low, 0.01), 0.03, 0.97)
    return inner + outwards * shares[:, None]


def _smoothed(surface: Surface) -> Surface:
    """Taubin's filter takes off the voxels' steps without shrinking the gyri."""
    vertices_mm = surface.vertices_mm
    for step in _TAUBIN_STEPS:
        vertices_mm = vertices_mm + step * (surface.neighbour_mean @ vertices_mm - vertices_mm)
    return Surface(vertices_mm, surface.triangles)
