"""Linear estimates."""

from eegview.anatomy.head import Space
from eegview.inverse.linear import cloreta, eloreta, loreta, mne, sloreta, wmne
from eegview.inverse.method import Method

_ANYWHERE: tuple[Space, ...] = ("grid", "patches", "triangles")

METHODS = (
    Method(
        "mne",
        "MNE",
        mne.mne,
        mne.MneParameters,
        "The smallest currents that fit. Favours the surface.",
        _ANYWHERE,
    ),
    Method(
        "wmne",
        "wMNE",
        wmne.wmne,
        wmne.WmneParameters,
        "The minimum norm, weighted for depth.",
        _ANYWHERE,
    ),
    Method(
        "loreta",
        "LORETA",
        loreta.loreta,
        loreta.LoretaParameters,
        "The smoothest currents in the volume.",
        ("grid",),
    ),
    Method(
        "cloreta",
        "cLORETA",
        cloreta.cloreta,
        cloreta.CloretaParameters,
        "The smoothest currents along the cortex.",
        ("patches", "triangles"),
    ),
    Method(
        "sloreta",
        "sLORETA",
        sloreta.sloreta,
        sloreta.SloretaParameters,
        "A smooth map for every instant.",
        _ANYWHERE,
    ),
    Method(
        "eloreta",
        "eLORETA",
        eloreta.eloreta,
        eloreta.EloretaParameters,
        "Smooth currents, with no bias in depth.",
        _ANYWHERE,
    ),
)
