"""A linear inverse, prepared from the gain alone and then applied to any data."""

from dataclasses import dataclass

import numpy as np

from eegview.core.arrays import Floats
from eegview.inverse.problem import Estimate, Problem


@dataclass(frozen=True, eq=False)
class Operator:
    kernel: Floats
    """Sources by orientations by rank, over `scale`. Single precision halves the time to apply."""
    scale: float
    root: Floats
    """A factor F of the modelled data covariance's inverse. The kernel acts on F times the data."""
    regularization: float
    warnings: tuple[str, ...] = ()

    def apply(self, data: Floats) -> tuple[Floats, float]:
        """Sources by orientations by times, and a scale that single precision may not hold."""
        reduced, data_scale = _single(self.root @ data)
        count, orientations, rank = self.kernel.shape
        outputs = self.kernel.reshape(-1, rank) @ reduced
        return outputs.reshape(count, orientations, -1), self.scale * data_scale

    def estimate(self, problem: Problem, unit: str, is_power: bool = False) -> Estimate:
        outputs, scale = self.apply(problem.data)
        values = np.einsum("sot,sot->st", outputs, outputs).astype(float)
        values *= scale**2
        residual = self.regularization * self.root.T @ (self.root @ problem.data)
        return Estimate(
            values if is_power else np.sqrt(values, out=values),
            problem.times_s,
            unit,
            warnings=self.warnings,
            is_power=is_power,
            signed=scale * outputs[:, 0].astype(float) if outputs.shape[1] == 1 else None,
            fitted=problem.data - residual,
        )


def make_operator(
    kernel: Floats, root: Floats, regularization: float, warnings: tuple[str, ...] = ()
) -> Operator:
    return Operator(*_single(kernel), root, regularization, warnings)


def _single(values: Floats) -> tuple[Floats, float]:
    scale = float(max(values.max(), -values.min())) or 1.0
    return np.divide(values, scale, out=np.empty(values.shape, np.float32)), scale
