"""Colin27, its segmentation, and measures of how well that agrees with the reference."""

import fcntl
from functools import cache

import nibabel
import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation
from skimage.measure import marching_cubes

from eegview.anatomy.mni import MniMapping
from eegview.anatomy.segmentation.segment import segment_t1
from eegview.anatomy.tissues import Segmentation, Tissue
from eegview.anatomy.volume import Volume, transform
from eegview.core.cache import cache_folder
from eegview.core.files import read_arrays, write_arrays
from eegview.io.priors import load_priors
from tests.support.shared import shared_file

INSIDE_SKULL = (Tissue.CSF, Tissue.GREY, Tissue.WHITE)


def shared_volume(name):
    image = nibabel.load(shared_file(f"mri/{name}.nii.gz"))
    return Volume(np.asarray(image.dataobj), image.affine)


@cache
def colin_segmentation():
    """Computed by the first worker that asks, while the others wait."""
    t1 = shared_volume("colin27/t1")
    path = cache_folder() / "colin-segmentation.npz"
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not path.exists():
            write_arrays(path, _arrays(segment_t1(t1, load_priors())))
    stored = read_arrays(path)
    return Segmentation(
        *(Volume(stored[name], stored["affine"]) for name in ("t1", "tissues", "whiteness")),
        MniMapping(stored["to_mni"], Volume(stored["shifts"], stored["shifts_affine"])),
        tuple(map(str, stored["warnings"])),
    )


def _arrays(segmentation):
    return {
        "t1": segmentation.t1.data,
        "tissues": segmentation.tissues.data,
        "whiteness": segmentation.whiteness.data,
        "affine": segmentation.t1.affine,
        "to_mni": segmentation.mni.affine,
        "shifts": segmentation.mni.shifts.data,
        "shifts_affine": segmentation.mni.shifts.affine,
        "warnings": np.array(segmentation.warnings, dtype=str),
    }


def colin_dice(tissues):
    """Inside the skull, grey and white, on the reference's grid."""
    reference, shells = shared_volume("colin27/tissues"), shared_volume("colin27/shells")
    voxels = np.moveaxis(np.indices(reference.data.shape), 0, -1)
    ours = tissues.sample(transform(reference.affine, voxels), order=0)
    pairs = [(np.isin(ours, INSIDE_SKULL), shells.data == 3)]
    pairs += [(ours == code, reference.data == code) for code in (Tissue.GREY, Tissue.WHITE)]
    return [2 * np.sum(a & b) / (a.sum() + b.sum()) for a, b in pairs]


def colin_white_distances_mm(whiteness):
    """Median distances from our white boundary to the reference's, and back."""
    reference = shared_volume("colin27/tissues")
    white = (reference.data == Tissue.WHITE).astype(np.float32)
    ours = transform(whiteness.affine, marching_cubes(whiteness.data, 0.5)[0])
    theirs = transform(reference.affine, marching_cubes(white, 0.5)[0])
    return [np.median(KDTree(b).query(a[::20])[0]) for a, b in ((ours, theirs), (theirs, ours))]


def moved(image, scale=1.0, degrees=(0, 0, 0)):
    """The head scaled and turned, on an upright 1 mm grid; and the affine that took it there."""
    motion = np.eye(4)
    motion[:3, :3] = scale * Rotation.from_euler("xyz", degrees, degrees=True).as_matrix()
    source = Volume(image.data.astype(np.float32), motion @ image.affine)
    low, high = source.bounds_mm
    affine = np.eye(4)
    affine[:3, 3] = low
    data = ndimage.affine_transform(
        source.data,
        np.linalg.inv(source.affine) @ affine,
        output_shape=tuple((high - low + 1).astype(int)),
        order=1,
    )
    return Volume(data, affine), motion


def spoiled(image, noise=0.05):
    """With a bias of about ±35% over the brain, and Rician noise as a share of bright tissue."""
    x, y, z = np.ogrid[tuple(slice(-1, 1, size * 1j) for size in image.data.shape)]
    data = image.data * np.exp(0.35 * x + 0.25 * z - 0.4 * y**2)
    level = np.percentile(image.data[image.data > image.data.mean()], 70)
    real, imaginary = np.random.default_rng(0).normal(0, noise * level, (2, *data.shape))
    return Volume(np.hypot(data + real, imaginary).astype(np.float32), image.affine)


def with_cavity(image, centre_mm, radius_mm):
    """Colin27 with a ball of its brain replaced by fluid; and where that is."""
    voxels = np.moveaxis(np.indices(image.data.shape), 0, -1)
    tissues = shared_volume("colin27/tissues").data
    near = np.linalg.norm(transform(image.affine, voxels) - centre_mm, axis=-1) < radius_mm
    cavity = near & np.isin(tissues, INSIDE_SKULL)
    return Volume(np.where(cavity, 30, image.data), image.affine), cavity


def with_contrast(levels):
    """Colin27 drawn with an intensity for each of its labels."""
    tissues = shared_volume("colin27/tissues")
    data = ndimage.gaussian_filter(np.array(levels, np.float32)[tissues.data], 0.7)
    return Volume(data + np.random.default_rng(0).normal(0, 4, data.shape), tissues.affine)
