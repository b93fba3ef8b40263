"""The ICBM152 2009 brain and its tissue probabilities, from files that nilearn ships."""

import numpy as np

from eegview.anatomy.segmentation.priors import Priors
from eegview.anatomy.volume import Volume
from eegview.core.resources import package_file
from eegview.io.nibabel_files import load_with_nibabel


def load_priors() -> Priors:
    return Priors(t1=_icbm152("t1"), grey=_icbm152("gm"), white=_icbm152("wm"))


def _icbm152(kind: str) -> Volume:
    name = f"datasets/data/mni_icbm152_{kind}_tal_nlin_sym_09a_converted.nii.gz"
    image = load_with_nibabel(package_file("nilearn", name))
    stored = np.ascontiguousarray(image.dataobj.get_unscaled(), dtype=np.float32)
    return Volume(stored / stored.max(), image.affine)
