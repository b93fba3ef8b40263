"""NiBabel, imported when it is needed: with pydicom it would delay the window."""

from pathlib import Path
from typing import Any


def load_with_nibabel(path: Path) -> Any:
    import nibabel

    return nibabel.load(path)
