"""Opening an image of any supported format."""

from pathlib import Path

from eegview.core.errors import InputError
from eegview.core.files import reading
from eegview.core.progress import SILENT, Progress
from eegview.io.images.dicom_search import files_below, is_dicom_file, is_index
from eegview.io.images.image import Image, Series
from eegview.io.images.limits import shape_text
from eegview.io.images.mgz import mgz_series
from eegview.io.images.nifti import NIFTI_SUFFIXES, nifti_series

__all__ = ["IMAGE_PATTERNS", "Image", "Series", "is_image", "list_series", "read_image"]

_MGZ_SUFFIXES = (".mgz", ".mgh")
_SUFFIXES = (*NIFTI_SUFFIXES, *_MGZ_SUFFIXES, ".dcm", ".ima")
IMAGE_PATTERNS = (*(f"*{suffix}" for suffix in _SUFFIXES), "DICOMDIR")
# A study may hold DICOM exports.
_STUDY_FILE = "study.sqlite"


def is_image(path: Path) -> bool:
    """By name or by the first bytes. A folder is searched up to its first DICOM file."""
    try:
        if not path.is_dir():
            return path.name.lower().endswith(_SUFFIXES) or is_index(path) or is_dicom_file(path)
        if path.suffix.lower() == ".mff" or (path / _STUDY_FILE).exists():
            return False
        return any(map(is_dicom_file, files_below(path)))
    except (OSError, InputError):
        return False


def list_series(path: Path, progress: Progress = SILENT) -> list[Series]:
    """The volumes at `path`, from headers alone. There is at least one."""
    name = path.name.lower()
    with reading(path):
        if not path.exists():
            raise InputError(
                f"{path}: no such file; it does not exist. Check the name and the folder."
            )
        if path.is_file() and name.endswith(NIFTI_SUFFIXES):
            return [nifti_series(path)]
        if path.is_file() and name.endswith(_MGZ_SUFFIXES):
            return [mgz_series(path)]
        if not (path.is_dir() or is_index(path) or is_dicom_file(path)):
            raise InputError(
                f"{path} is not a NIfTI, MGZ or DICOM image. Export it in one of these formats."
            )
        # pydicom is slow to import, and most runs never need it.
        from eegview.io.images.dicom import dicom_series

        return dicom_series(path, progress)


def read_image(path: Path, series: int | None = None, progress: Progress = SILENT) -> Image:
    """`series` is the place in `list_series`, from 1. It may be left out where there is one."""
    found = list_series(path, progress.part(0, 0.3))
    if (series is None and len(found) > 1) or not (series is None or 1 <= series <= len(found)):
        problem = f"holds {len(found)} series" if series is None else f"has no series {series}"
        choices = "".join(f"\n  {n}: {series_title(one)}" for n, one in enumerate(found, 1))
        raise InputError(f"{path} {problem}. Choose one with --series:{choices}")
    with reading(path):
        return found[(series or 1) - 1].read(progress.part(0.3, 1))


def series_title(series: Series) -> str:
    parts = series.description, series.modality, f"{shape_text(series.shape)} voxels"
    return ", ".join(filter(None, parts))
