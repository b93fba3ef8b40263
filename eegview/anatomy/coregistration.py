"""Placing a set of electrodes on a head."""

from collections.abc import Mapping

from eegview.anatomy.electrodes import ElectrodeFit, ElectrodeSet
from eegview.anatomy.head import Head
from eegview.core.arrays import Point


def fit_electrodes(
    electrodes: ElectrodeSet, head: Head, fiducials_mm: Mapping[str, Point] | None = None
) -> ElectrodeFit:
    raise NotImplementedError
