"""A FreeSurfer subject folder, moved into scanner RAS."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from eegview.anatomy.shells import Shells
from eegview.anatomy.surface import Surface, facing_outwards
from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.io.images.reading import read_image
from eegview.io.nibabel_files import load_with_nibabel

_T1_NAMES = ("T1.mgz", "nu.mgz", "orig.mgz")
_BEM_NAMES = ("inner_skull", "outer_skull", "outer_skin")
_TRIANGLE_FILE = b"\xff\xff\xfe"
_IN_SCANNER_RAS = (2, 1, 20)
"""How a surface's footer starts if it has been converted out of FreeSurfer's own frame."""


@dataclass(frozen=True, eq=False)
class Subject:
    t1: Volume
    white: tuple[Surface, Surface]
    """Left and right."""
    aseg: Volume | None
    boundaries: Shells | None


def is_subject_folder(path: Path) -> bool:
    return (path / "mri").is_dir() and (path / "surf").is_dir()


def read_subject(folder: Path) -> Subject:
    t1_path = _first_file(*(folder / "mri" / name for name in _T1_NAMES))
    if t1_path is None:
        raise InputError(f"{folder} lacks mri/T1.mgz. Let FreeSurfer's recon-all finish.")
    t1 = read_image(t1_path).volume
    header = load_with_nibabel(t1_path).header
    # Surfaces are stored relative to the middle of this volume, along its voxel axes.
    to_scanner = header.get_vox2ras() @ np.linalg.inv(header.get_vox2ras_tkr())
    left, right = (_surface(folder / "surf" / f"{side}.white", to_scanner) for side in ("lh", "rh"))
    aseg = _first_file(folder / "mri" / "aseg.mgz")
    bem = [_bem_file(folder / "bem", name) for name in _BEM_NAMES]
    return Subject(
        t1,
        (left, right),
        read_image(aseg).volume if aseg else None,
        Shells(*(_surface(path, to_scanner) for path in bem if path)) if all(bem) else None,
    )


def _bem_file(folder: Path, name: str) -> Path | None:
    """MNE-Python's links to the watershed surfaces often break when a subject is copied."""
    return _first_file(folder / f"{name}.surf", *sorted(folder.glob(f"watershed/*_{name}_surface")))


def _first_file(*paths: Path) -> Path | None:
    return next((path for path in paths if path.is_file()), None)


def _surface(path: Path, to_scanner: Floats) -> Surface:
    if not path.is_file():
        raise InputError(f"{path} is missing. Let FreeSurfer's recon-all finish.")
    way_out = "Copy it again, or use the T1 alone."
    try:
        _check_counts(path)
        with warnings.catch_warnings(), np.errstate(invalid="ignore"):
            warnings.filterwarnings("ignore", "No volume information|Unknown extension code")
            from nibabel.freesurfer import read_geometry

            vertices_mm, triangles, footer = read_geometry(path, True)
    except (OSError, ValueError, IndexError, MemoryError) as error:
        raise InputError(f"{path} is not a readable FreeSurfer surface. {way_out}") from error
    surface = Surface(vertices_mm, triangles.astype(np.int64))
    if not (len(triangles) and np.isfinite(vertices_mm).all() and surface.is_closed_manifold):
        raise InputError(f"{path} is not a closed surface. {way_out}")
    if tuple(footer.get("head", ())) != _IN_SCANNER_RAS:
        surface = Surface(transform(to_scanner, vertices_mm), surface.triangles)
    return facing_outwards(surface)


def _check_counts(path: Path) -> None:
    """NiBabel allocates what the counts of vertices and triangles claim."""
    with path.open("rb") as file:
        if file.read(3) == _TRIANGLE_FILE:
            file.readline()
            file.readline()
            count = sum(int.from_bytes(file.read(4)) for _ in range(2))
            if 12 * count > path.stat().st_size:
                raise ValueError("the file is shorter than its counts")
