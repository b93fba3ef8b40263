"""Bayesian methods."""

from eegview.inverse.bayesian import cmem, msp
from eegview.inverse.method import Method

METHODS = (
    Method(
        "msp",
        "MSP",
        msp.msp,
        msp.MspParameters,
        "The few smooth patches of cortex that best explain the window.",
        ("patches",),
    ),
    Method(
        "cmem",
        "cMEM",
        cmem.cmem,
        cmem.CmemParameters,
        "Switches parcels of cortex on or off, which shows a source's extent.",
        ("patches",),
    ),
)
