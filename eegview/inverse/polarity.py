"""Choosing two dipoles of a signed cortical map by their scalp map (Fernandez-Corazza 2.7)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from eegview.core.arrays import Floats
from eegview.inverse.problem import Problem

Polarity = Literal["auto", "max", "min", "both"]


@dataclass(frozen=True)
class ChosenPair:
    polarity: str
    sources: tuple[int, int]
    nrdm: float


def nrdm(one: Floats, other: Floats) -> float:
    """From 0 for the same shape to 2 for the opposite."""
    units = [field / max(float(np.linalg.norm(field)), 1e-300) for field in (one, other)]
    return float(np.linalg.norm(units[0] - units[1]))


def choose_pair(problem: Problem, signed: Floats, polarity: Polarity = "auto") -> ChosenPair:
    """`signed` is a map at the analysed time. The fields are compared at the sensors."""
    order = np.argsort(signed).tolist()
    pairs = {
        "max": (order[-1], order[-2]),
        "min": (order[0], order[1]),
        "both": (order[-1], order[0]),
    }
    measured = problem.at_sensors(problem.data[:, problem.index])

    def judged(name: str) -> ChosenPair:
        pair = list(pairs[name])
        field = problem.at_sensors(problem.gain[:, pair, 0] @ signed[pair])
        return ChosenPair(name, pairs[name], nrdm(measured, field))

    return min(map(judged, pairs if polarity == "auto" else [polarity]), key=lambda pair: pair.nrdm)
