"""A map on the T1's own voxels, and burnt into the T1 for neuronavigation."""

from pathlib import Path

import numpy as np
from scipy import ndimage

from eegview.anatomy.masks import on_grid_of
from eegview.anatomy.volume import Volume
from eegview.core.errors import InputError
from eegview.core.files import staged
from eegview.core.progress import Progress
from eegview.io.images.dicom_writer import WHITE, write_dicom_series
from eegview.report import wording
from eegview.study.viewed import Viewed
from eegview.study.vois import mask_of

# Apart in brightness, so that a navigation system can threshold each.
_ANATOMY_TO, _MAP_FROM, _MAP_TO = 2400, 3000, 3700
_OUTLINES = {"eloquent": 3850}


def map_on_t1(one: Viewed) -> Volume:
    t1, coarse = one.space.t1, one.painter.volume(one.source_map.estimate.at(one.result.time_s))
    to_map = np.linalg.inv(coarse.affine) @ t1.affine
    data = coarse.data.astype(np.float32)
    return Volume(ndimage.affine_transform(data, to_map, 0, t1.data.shape, order=1), t1.affine)


def write_navigation_series(
    one: Viewed, threshold: float, is_anonymous: bool, folder: Path, progress: Progress
) -> list[str]:
    """Returns warnings."""
    if one.head.is_template or one.t1 is None:
        raise InputError(
            "This result rests on the template head, and has no place in the patient's MRI. For "
            "navigation, build the patient's head and run the method on it."
        )
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError(
            f"{folder} is not an empty folder. Two series must not mix: choose another."
        )
    progress.report(0, "Burning in the map")
    tags, warnings = {} if is_anonymous else one.t1.dicom, []
    if is_anonymous:
        warnings.append(wording.REMOVED_FROM_DICOM)
    elif "FrameOfReferenceUID" not in tags:
        warnings.append(
            "The T1 did not come from DICOM, so the series has no patient and a frame of reference "
            "of its own. Register it in the navigation system."
        )
    result, number = one.result, one.study.results.index(one.result) + 1
    warnings.append(
        f"The map is result {number}: {wording.method_title(result)} of “{result.group_name}”, "
        f"above {threshold:.0%}. {wording.headline(result)}."
    )
    place = f"{result.finding.side} {result.finding.lobe}"
    burnt, title = _burnt_in(one, threshold), f"eegview {number} {result.method} {place} RESEARCH"
    folder.parent.mkdir(parents=True, exist_ok=True)
    with staged(folder) as staging:
        staging.mkdir()
        write_dicom_series(burnt, tags, title, staging, progress.part(0.3, 1))
        if folder.exists():
            folder.rmdir()
    return warnings


def _burnt_in(one: Viewed, threshold: float) -> Volume:
    t1, values = one.space.t1, map_on_t1(one).data
    low, high = t1.display_range
    data = (np.clip((t1.data - np.float32(low)) / (high - low), 0, 1) * _ANATOMY_TO).astype(
        np.uint16
    )
    limits = threshold * values.max(), values.max()
    shown = (values >= limits[0]) & (values > 0)
    data[shown] = np.interp(values[shown], limits, (_MAP_FROM, _MAP_TO))
    for voi in one.vois:
        inside = on_grid_of(mask_of(voi), t1).data > 0
        data[inside & ~ndimage.binary_erosion(inside)] = _OUTLINES.get(voi.kind, WHITE)
    return Volume(data, t1.affine)
