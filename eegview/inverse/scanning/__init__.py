"""Methods that test one place at a time."""

from eegview.inverse.method import Method
from eegview.inverse.scanning.lcmv import LcmvParameters, lcmv
from eegview.inverse.scanning.music import MusicParameters, music

METHODS = (
    Method("music", "MUSIC", music, MusicParameters, "Where one dipole fits the window best."),
    Method("lcmv", "LCMV", lcmv, LcmvParameters, "A beamformer's activity over the discharge."),
)
