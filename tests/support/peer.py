"""The same head and data as MNE-Python's objects."""

import mne
import numpy as np
from mne.io.constants import FIFF

from eegview.anatomy.sources import SourceSpace


def loose_sources(positions_mm):
    return SourceSpace(np.asarray(positions_mm, float), np.ones(len(positions_mm)), None)


def mne_info(electrodes_mm):
    names = [f"E{index}" for index in range(len(electrodes_mm))]
    info = mne.create_info(names, 500.0, "eeg")
    positions = dict(zip(names, electrodes_mm / 1000, strict=True))
    return info.set_montage(mne.channels.make_dig_montage(positions, coord_frame="head"))


def mne_bem(shells, conductivities):
    ids = FIFF.FIFFV_BEM_SURF_ID_BRAIN, FIFF.FIFFV_BEM_SURF_ID_SKULL, FIFF.FIFFV_BEM_SURF_ID_HEAD
    surfaces = [{"rr": s.vertices_mm.copy(), "tris": s.triangles.copy()} for s in shells.inside_out]
    model = mne.bem._surfaces_to_bem(surfaces[::-1], ids[::-1], conductivities[::-1])
    return mne.make_bem_solution(model, verbose="error")


def mne_forward(conductor, electrodes_mm, positions_mm):
    upwards = np.tile([0.0, 0, 1], (len(positions_mm), 1))
    sources = mne.setup_volume_source_space(
        pos={"rr": positions_mm / 1000, "nn": upwards}, verbose="error"
    )
    same = mne.transforms.Transform("head", "mri")
    return mne.make_forward_solution(
        mne_info(electrodes_mm), same, sources, conductor, verbose="error"
    )


def gain_of(forward):
    """In µV per nA·m."""
    return forward["sol"]["data"].reshape(forward["nchan"], -1, 3) * 1e-3


def differences(gain, reference):
    """The relative difference measure and the magnitude ratio of each topography."""
    ours, theirs = (g.reshape(len(g), -1) - g.mean(axis=0).ravel() for g in (gain, reference))
    our_norms, their_norms = np.linalg.norm(ours, axis=0), np.linalg.norm(theirs, axis=0)
    return np.linalg.norm(ours / our_norms - theirs / their_norms, axis=0), our_norms / their_norms
