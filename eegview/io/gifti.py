"""GIFTI surfaces in scanner RAS, and values on their vertices."""

from pathlib import Path

import nibabel
import numpy as np
from nibabel.gifti import GiftiCoordSystem, GiftiDataArray, GiftiImage, GiftiMetaData

from eegview.anatomy.surface import Surface
from eegview.core.arrays import Floats
from eegview.core.files import staged

_SCANNER = 1
_STRUCTURES = {"lh": "CortexLeft", "rh": "CortexRight"}


def write_surface(surface: Surface, path: Path) -> None:
    points = GiftiDataArray(
        surface.vertices_mm.astype(np.float32),
        "pointset",
        coordsys=GiftiCoordSystem(_SCANNER, _SCANNER, np.eye(4)),
        meta=_structure(path),
    )
    triangles = GiftiDataArray(surface.triangles.astype(np.int32), "triangle")
    _write(GiftiImage(darrays=[points, triangles]), path)


def write_shape(values: Floats, path: Path) -> None:
    shape = GiftiDataArray(values.astype(np.float32), "shape")
    _write(GiftiImage(darrays=[shape], meta=_structure(path)), path)


def read_surface(path: Path) -> Surface:
    vertices_mm, triangles = nibabel.load(path).agg_data(("pointset", "triangle"))
    return Surface(vertices_mm.astype(float), triangles.astype(np.int64))


def read_shape(path: Path) -> Floats:
    return nibabel.load(path).agg_data("shape")


def _structure(path: Path) -> GiftiMetaData:
    """Other viewers take the side from this, not from the file's name."""
    structure = _STRUCTURES.get(path.name.partition(".")[0])
    return GiftiMetaData({"AnatomicalStructurePrimary": structure} if structure else {})


def _write(image: GiftiImage, path: Path) -> None:
    with staged(path) as staging:
        staging.write_bytes(image.to_bytes())
