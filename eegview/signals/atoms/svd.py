"""The singular value decomposition of a stretch."""

from dataclasses import dataclass

import numpy as np

from eegview.core.arrays import Floats
from eegview.signals.recording import Stretch

_ROUNDING_SHARE = 1e-12


@dataclass(frozen=True, eq=False)
class Component:
    course: Floats
    """Over the stretch's samples, with a peak of +1."""
    amplitudes_uv: tuple[float, ...]
    energy_share: float


def principal_axes(data: Floats, count: int) -> Floats:
    """Up to `count` orthonormal topographies as rows, strongest first; none beyond the rank."""
    energies, axes = np.linalg.eigh(data @ data.T)
    return axes.T[energies > _ROUNDING_SHARE * energies.sum()][::-1][:count]


def svd_components(stretch: Stretch, count: int) -> list[Component]:
    data = np.asarray(stretch.data, dtype=float)
    total = np.einsum("ct,ct->", data, data)
    axes = principal_axes(data, count)
    components = []
    for axis, course in zip(axes, axes @ data, strict=True):
        peak = course[np.abs(course).argmax()]
        share = float(course @ course / total)
        components.append(Component(course / peak, tuple((peak * axis).tolist()), share))
    return components
