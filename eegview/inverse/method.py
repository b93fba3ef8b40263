"""A method's registration: its function, its parameters, and what it needs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from eegview.anatomy.head import Space
from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Progress
from eegview.inverse.parameters import Parameter, Value, complete_parameters, declared_parameters
from eegview.inverse.problem import Estimate, Problem

Signal = Literal["average", "raw", "svd", "atoms", "atoms-svd"]


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    function: Callable[[Problem, Any, Progress], Estimate]
    parameters_type: type
    summary: str
    spaces: tuple[Space, ...] = ("grid", "patches")
    """Those that it works on, its own first. On the cortex, orientations are fixed."""
    signal: Signal | None = None
    """A recipe names its signal; other methods take the user's choice."""

    @property
    def parameters(self) -> list[Parameter]:
        return declared_parameters(self.parameters_type)

    def complete(self, given: Mapping[str, Value]) -> dict[str, Value]:
        return complete_parameters(self.parameters_type, given)

    def solve(
        self, problem: Problem, given: Mapping[str, Value], progress: Progress = SILENT
    ) -> Estimate:
        progress.report(0, self.title)
        parameters = self.parameters_type(**self.complete(given))
        if not np.isfinite(problem.data).all() or not problem.windowed_data.any():
            raise InputError(f"{self.title} found no source: the signal is flat, or not numbers.")
        try:
            estimate = self.function(problem, parameters, progress)
        except np.linalg.LinAlgError as error:
            raise InputError(f"{self.title} failed on these data: {error}. Try another.") from error
        if not np.isfinite(estimate.values).all() or np.ptp(estimate.at(problem.time_s)) == 0:
            raise InputError(
                f"{self.title} found no source at that time. Choose the peak, or add more spikes."
            )
        return estimate
