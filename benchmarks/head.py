"""Segmentation of every shared T1, as it is and made harder. Names of heads select among them."""

import resource
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import numpy as np
import SimpleITK as sitk
from timing import show

from eegview.anatomy.segmentation.segment import segment_t1
from eegview.anatomy.tissues import Tissue
from eegview.anatomy.volume import Volume, transform
from eegview.core.errors import InputError
from eegview.io.priors import load_priors
from tests.support import heads
from tests.support.shared import DATA


def oblique_t1():
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(DATA / "dicom/t1-oblique.tar.bz2") as archive:
            archive.extractall(folder, filter="data")
        names = sitk.ImageSeriesReader.GetGDCMSeriesFileNames(str(Path(folder) / "series"))
        image = sitk.ReadImage(names)
    affine = np.eye(4)
    affine[:3, :3] = np.reshape(image.GetDirection(), (3, 3)) * image.GetSpacing()
    affine[:3, 3] = image.GetOrigin()
    return Volume(sitk.GetArrayFromImage(image).T, np.diag([-1, -1, 1, 1]) @ affine)


HEADS = {
    "colin27": lambda: heads.shared_volume("colin27/t1"),
    "child": lambda: heads.shared_volume("child-t1"),
    "uneven": lambda: heads.shared_volume("uneven-brightness-t1"),
    "oblique": oblique_t1,
}
VARIANTS = {
    "scaled by 0.8": lambda t1: heads.moved(t1, scale=0.8),
    "tilted by 20°": lambda t1: heads.moved(t1, degrees=(-16, 9, 9)),
    "with noise and bias": lambda t1: (heads.spoiled(t1), np.eye(4)),
}


def timed(t1, priors):
    wall, cpu = time.perf_counter(), time.process_time()
    found = segment_t1(t1, priors)
    return found, f"{time.perf_counter() - wall:.0f} s, CPU {time.process_time() - cpu:.0f} s"


def agreement(plain, varied, motion):
    """Dice inside the skull, of grey and of white; and the median change in MNI position."""
    ours = plain.tissues.data[::2, ::2, ::2]
    points_mm = transform(plain.tissues.affine, 2 * np.moveaxis(np.indices(ours.shape), 0, -1))
    theirs = varied.tissues.sample(transform(motion, points_mm), order=0)
    groups = (heads.INSIDE_SKULL, Tissue.GREY, Tissue.WHITE)
    pairs = [(np.isin(ours, codes), np.isin(theirs, codes)) for codes in groups]
    dice = " ".join(f"{2 * np.sum(a & b) / (a.sum() + b.sum()):.2f}" for a, b in pairs)
    grey_mm = points_mm[ours == Tissue.GREY]
    change_mm = plain.mni.to_mni(grey_mm) - varied.mni.to_mni(transform(motion, grey_mm))
    return f"{dice}, {np.median(np.linalg.norm(change_mm, axis=1)):.1f} mm"


def main():
    priors = load_priors()
    for name in sys.argv[1:] or HEADS:
        t1 = HEADS[name]()
        plain, seconds = timed(t1, priors)
        show(name, seconds, "25 s")
        if name == "colin27":
            dice = " ".join(f"{value:.3f}" for value in heads.colin_dice(plain.tissues))
            show("  Dice: inside the skull, grey, white", dice, "0.93 0.86 0.89")
            there, back = heads.colin_white_distances_mm(plain.whiteness)
            show("  White boundary, median both ways", f"{there:.2f} mm, {back:.2f} mm", "1 mm")
        for variant, vary in VARIANTS.items():
            image, motion = vary(t1)
            try:
                varied, seconds = timed(image, priors)
                measured = f"{agreement(plain, varied, motion)}; {seconds}"
            except InputError as error:
                measured = f"REFUSED: {error}"
            show(f"  {variant}: Dice and MNI change against the plain one", measured)
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2
    show("Peak memory", f"{peak_gb:.1f} GB", "4 GB")


if __name__ == "__main__":
    main()
