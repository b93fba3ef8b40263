"""Giving a study its head model: built from its T1, or brought from elsewhere."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from eegview.core.progress import Progress
from eegview.io.head_files import is_head_folder
from eegview.io.images.reading import is_image, read_image
from eegview.study.anatomy_items import Scan
from eegview.study.items import Item
from eegview.study.scans import load_scan, store_head, store_scan

_MOST_LABELS = 16


def build_head(folder: Path, t1: Scan, progress: Progress) -> list[Item]:
    from eegview.study.head_building import head_from_t1

    head = head_from_t1(load_scan(folder, t1), progress.part(0, 0.95))
    head = replace(head, warnings=(*t1.warnings, *head.warnings))
    return store_head(folder, head, t1, progress.part(0.95, 1))


def import_head(
    folder: Path, path: Path, t1: Scan | None, progress: Progress, series: int | None = None
) -> list[Item]:
    from eegview.study.head_building import head_from

    if t1 is None and not is_head_folder(path) and not (path / "mri").is_dir() and is_image(path):
        image = read_image(path, series, progress.part(0, 0.05))
        if len(np.unique(image.volume.data[::3, ::3, ::3])) > _MOST_LABELS:
            # The study keeps the scan as it came, for exports on its grid.
            t1 = store_scan(folder, image, None, progress.part(0.05, 0.1))
            return [t1, *build_head(folder, t1, progress.part(0.1, 1))]
    head = head_from(path, progress.part(0, 0.95), series)
    return store_head(folder, head, t1, progress.part(0.95, 1))
