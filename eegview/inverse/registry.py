"""The inverse methods. The solver panel and the command line are built from this list."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Progress
from eegview.inverse.lcmv import LcmvParameters, lcmv
from eegview.inverse.music import MusicParameters, music
from eegview.inverse.parameters import Parameter, complete_parameters, declared_parameters
from eegview.inverse.problem import Estimate, Problem
from eegview.inverse.sloreta import SloretaParameters, sloreta


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    function: Callable[[Problem, Any, Progress], Estimate]
    parameters_type: type
    summary: str

    @property
    def parameters(self) -> list[Parameter]:
        return declared_parameters(self.parameters_type)

    def complete(self, given: Mapping[str, float]) -> dict[str, float]:
        return complete_parameters(self.parameters_type, given)

    def solve(
        self, problem: Problem, given: Mapping[str, float], progress: Progress = SILENT
    ) -> Estimate:
        progress.report(0, self.title)
        return self.function(problem, self.parameters_type(**self.complete(given)), progress)


_METHODS = (
    Method("sloreta", "sLORETA", sloreta, SloretaParameters, "A smooth map for every instant."),
    Method("music", "MUSIC", music, MusicParameters, "Where one dipole fits the window best."),
    Method(
        "lcmv", "LCMV", lcmv, LcmvParameters, "A beamformer's activity over the whole discharge."
    ),
)
METHODS = {method.name: method for method in _METHODS}
DEFAULT_METHODS = ("sloreta",)


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"There is no method '{name}'. Choose from: {', '.join(METHODS)}.")
    return METHODS[name]
