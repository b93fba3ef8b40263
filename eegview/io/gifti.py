"""GIFTI surfaces in scanner RAS, and values on their vertices."""

from pathlib import Path
from typing import Any

import numpy as np

from eegview.anatomy.surface import Surface
from eegview.core.arrays import Floats
from eegview.core.files import staged
from eegview.io.nibabel_files import load_with_nibabel

_SCANNER = 1
_STRUCTURES = {"lh": "CortexLeft", "rh": "CortexRight"}


def write_surface(surface: Surface, path: Path) -> None:
    from nibabel.gifti import GiftiCoordSystem, GiftiDataArray, GiftiImage

    points = GiftiDataArray(
        surface.vertices_mm.astype(np.float32),
        "pointset",
        coordsys=GiftiCoordSystem(_SCANNER, _SCANNER, np.eye(4)),
        meta=_structure(path),
    )
    triangles = GiftiDataArray(surface.triangles.astype(np.int32), "triangle")
    _write(GiftiImage(darrays=[points, triangles]), path)


def write_shape(values: Floats, path: Path) -> None:
    from nibabel.gifti import GiftiDataArray, GiftiImage, GiftiMetaData

    shape = GiftiDataArray(values.astype(np.float32), "shape")
    _write(GiftiImage(darrays=[shape], meta=GiftiMetaData(_structure(path))), path)


def read_surface(path: Path) -> Surface:
    vertices_mm, triangles = load_with_nibabel(path).agg_data(("pointset", "triangle"))
    return Surface(vertices_mm.astype(float), triangles.astype(np.int64))


def read_shape(path: Path) -> Floats:
    return load_with_nibabel(path).agg_data("shape")


def _structure(path: Path) -> dict[str, str]:
    """Other viewers take the side from this, not from the file's name."""
    structure = _STRUCTURES.get(path.name.partition(".")[0])
    return {"AnatomicalStructurePrimary": structure} if structure else {}


def _write(image: Any, path: Path) -> None:
    with staged(path) as staging:
        staging.write_bytes(image.to_bytes())
