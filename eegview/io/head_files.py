"""A head as a folder of NIfTI and GIFTI files, all in scanner RAS."""

import hashlib
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
from scipy import sparse

from eegview.anatomy.head import Head
from eegview.anatomy.mni import MniMapping
from eegview.anatomy.shells import Shells
from eegview.anatomy.sources import SourceSpace
from eegview.anatomy.surface import join_surfaces, split_surface
from eegview.anatomy.volume import Volume
from eegview.core.arrays import Array, Floats
from eegview.core.errors import InputError
from eegview.core.files import read_arrays, reading, rename, staged, write_arrays, writing_to
from eegview.io.atlases import brodmann_atlas, desikan_atlas
from eegview.io.gifti import read_shape, read_surface, write_shape, write_surface
from eegview.io.images.nifti import write_nifti
from eegview.io.limits import check_header_size
from eegview.io.nibabel_files import load_with_nibabel

_MANIFEST = "eegview-head.json"
_FORMAT = 1
_T1, _TISSUES, _ARRAYS = "t1.nii.gz", "tissues.nii.gz", "arrays.npz"
_SHELLS = ("inner_skull.gii", "outer_skull.gii", "scalp.gii")
_WHITE, _INFLATED, _SULC = (
    (f"lh.{kind}.gii", f"rh.{kind}.gii") for kind in ("white", "inflated", "sulc")
)
_REQUIRED = (_T1, _ARRAYS, *_SHELLS, *_WHITE, *_INFLATED, *_SULC)


class _Version(msgspec.Struct):
    format: int


class _Manifest(_Version):
    is_template: bool
    warnings: tuple[str, ...]
    sha256: dict[str, str]
    """A file from another head would load without complaint, and put sources in wrong places."""


def is_head_folder(path: Path) -> bool:
    return (path / _MANIFEST).is_file()


def check_head_target(folder: Path) -> None:
    with writing_to(folder):
        if (
            folder.exists()
            and not is_head_folder(folder)
            and (folder.is_file() or any(folder.iterdir()))
        ):
            raise InputError(f"{folder} exists and is not a head. Choose a new or empty folder.")
        nearest = next((above for above in folder.resolve().parents if above.exists()), None)
        if nearest is None:
            raise InputError(f"The drive of {folder} is not there. Choose another folder.")
        if not nearest.is_dir():
            raise InputError(f"{folder} lies inside a file. Choose another folder.")


def write_head(head: Head, folder: Path) -> None:
    """Whole or not at all. It replaces an earlier head, and keeps other files in its folder."""
    check_head_target(folder)
    target = folder.resolve()
    earlier = target.with_name(f"{target.name}-earlier-{uuid.uuid4().hex[:8]}")
    with writing_to(folder):
        try:
            with staged(target) as staging:
                staging.mkdir(parents=True)
                _write_files(head, staging)
                if target.exists():
                    rename(target, earlier)
        finally:
            if earlier.exists() and not target.exists():
                rename(earlier, target)
        if earlier.exists():
            for path in list(earlier.iterdir()):
                if path.name not in (_MANIFEST, _TISSUES, *_REQUIRED):
                    rename(path, target / path.name)
            shutil.rmtree(earlier, ignore_errors=True)


def read_head(folder: Path) -> Head:
    manifest = _checked_manifest(folder)
    arrays = read_arrays(folder / _ARRAYS)
    white = [read_surface(folder / name) for name in _WHITE]
    shifts = Volume(arrays["shifts"], arrays["shifts_affine"]) if "shifts" in arrays else None
    count = len(arrays["grid_mm"])
    edges = np.ones(arrays["grid_edges"].shape[1]), tuple(arrays["grid_edges"])
    return Head(
        is_template=manifest.is_template,
        t1=_volume(folder / _T1),
        shells=Shells(*(read_surface(folder / name) for name in _SHELLS)),
        cortex=join_surfaces(white),
        left_vertex_count=len(white[0].vertices_mm),
        inflated=join_surfaces([read_surface(folder / name) for name in _INFLATED]),
        sulcal_depth=np.concatenate([read_shape(folder / name) for name in _SULC]),
        grid=SourceSpace(
            arrays["grid_mm"], arrays["grid_mm3"], sparse.csr_array(edges, shape=(count, count))
        ),
        electrodes_mm=_named_points(arrays, "electrodes"),
        fiducials_mm=_named_points(arrays, "fiducials"),
        atlas=desikan_atlas(),
        brodmann=brodmann_atlas(),
        mni=MniMapping(arrays["mni_affine"], shifts),
        tissues=_volume(folder / _TISSUES) if _TISSUES in manifest.sha256 else None,
        warnings=manifest.warnings,
    )


def _write_files(head: Head, folder: Path) -> None:
    write_nifti(head.t1, folder / _T1)
    if head.tissues is not None:
        write_nifti(head.tissues, folder / _TISSUES)
    inflated = split_surface(head.inflated, head.left_vertex_count)
    surfaces = (*head.shells.inside_out, *head.hemispheres, *inflated)
    for name, surface in zip((*_SHELLS, *_WHITE, *_INFLATED), surfaces, strict=True):
        write_surface(surface, folder / name)
    for name, depth in zip(
        _SULC, np.split(head.sulcal_depth, [head.left_vertex_count]), strict=True
    ):
        write_shape(depth, folder / name)
    write_arrays(folder / _ARRAYS, _arrays(head))
    sums = {path.name: _sha256(path) for path in sorted(folder.iterdir())}
    manifest = _Manifest(_FORMAT, head.is_template, head.warnings, sums)
    with staged(folder / _MANIFEST) as staging:
        staging.write_bytes(msgspec.json.format(msgspec.json.encode(manifest)))


def _arrays(head: Head) -> dict[str, Any]:
    arrays = {
        "grid_mm": head.grid.positions_mm,
        "grid_mm3": head.grid.sizes,
        "grid_edges": head.grid.adjacency.nonzero(),
        "mni_affine": head.mni.affine,
    }
    for kind, points in (("electrodes", head.electrodes_mm), ("fiducials", head.fiducials_mm)):
        arrays |= {f"{kind}_names": [*points], f"{kind}_mm": [*points.values()]}
    if head.mni.shifts is not None:
        arrays |= {"shifts": head.mni.shifts.data, "shifts_affine": head.mni.shifts.affine}
    return arrays


def _named_points(arrays: Mapping[str, Array], kind: str) -> dict[str, Floats]:
    return dict(zip(arrays[f"{kind}_names"].tolist(), arrays[f"{kind}_mm"], strict=True))


def _volume(path: Path) -> Volume:
    image = load_with_nibabel(path)
    return Volume(np.asarray(image.dataobj), image.affine)


def _checked_manifest(folder: Path) -> _Manifest:
    if not is_head_folder(folder):
        raise InputError(f"{folder} is not a head folder. Make one with `eegview head`.")
    try:
        with reading(folder):
            check_header_size(folder / _MANIFEST, (folder / _MANIFEST).stat().st_size)
            text = (folder / _MANIFEST).read_bytes()
            if msgspec.json.decode(text, type=_Version).format > _FORMAT:
                raise InputError(f"{folder} was written by a newer eegview. Update eegview.")
            manifest = msgspec.json.decode(text, type=_Manifest)
            for name in (*_REQUIRED, *({_TISSUES} & manifest.sha256.keys())):
                if not (folder / name).is_file():
                    raise _damaged(folder, f"{name} is missing")
                if _sha256(folder / name) != manifest.sha256.get(name):
                    raise _damaged(folder, f"{name} has changed since it was written")
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise _damaged(folder, f"{_MANIFEST} is unreadable") from error
    return manifest


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _damaged(folder: Path, cause: str) -> InputError:
    return InputError(f"The head in {folder} is damaged: {cause}. Build it again from the MRI.")
