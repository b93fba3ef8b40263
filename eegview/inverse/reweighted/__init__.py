"""Minimum norms that are reweighted until they are focal."""

from eegview.inverse.method import Method
from eegview.inverse.reweighted.focuss import focuss
from eegview.inverse.reweighted.parameters import FocussParameters
from eegview.inverse.reweighted.recursive_focuss import RecursiveParameters, recursive_focuss
from eegview.inverse.reweighted.sloreta_focuss import sloreta_focuss

METHODS = (
    Method(
        "focuss", "FOCUSS", focuss, FocussParameters, "Sharpens a minimum norm to a few points."
    ),
    Method(
        "sloreta-focuss",
        "sLORETA-FOCUSS",
        sloreta_focuss,
        FocussParameters,
        "Sharpens sLORETA's map to a few points.",
    ),
    Method(
        "recursive-focuss",
        "Recursive FOCUSS",
        recursive_focuss,
        RecursiveParameters,
        "sLORETA-FOCUSS that drops the silent zones as it goes.",
    ),
)
