"""Methods that test one place at a time."""

from eegview.inverse.method import Method
from eegview.inverse.scanning.dipole import DipoleParameters, dipole
from eegview.inverse.scanning.fine import FineParameters, fine
from eegview.inverse.scanning.lcmv import LcmvParameters, lcmv
from eegview.inverse.scanning.music import MusicParameters, music
from eegview.inverse.scanning.rap_music import RapMusicParameters, rap_music

METHODS = (
    Method("dipole", "Dipole scan", dipole, DipoleParameters, "The best dipole at each sample."),
    Method("music", "MUSIC", music, MusicParameters, "Where one dipole fits the window best."),
    Method("rap-music", "RAP-MUSIC", rap_music, RapMusicParameters, "Several dipoles, in turn."),
    Method("fine", "FINE", fine, FineParameters, "Several sources, each with its extent."),
    Method("lcmv", "LCMV", lcmv, LcmvParameters, "A beamformer's activity over the discharge."),
)
