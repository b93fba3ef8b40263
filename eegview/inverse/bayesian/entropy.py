"""Maximum entropy on the mean for one sample, by damped Newton steps on its concave dual.

The data are y = Σ Bₖxₖ + unit noise. Parcel k has xₖ ~ N(0, vₖI) with probability αₖ, else xₖ = 0.
With qₖ = vₖ‖Bₖᵀλ‖²/2, the dual is λᵀy − ‖λ‖²/2 − Σ ln(1 − αₖ + αₖ exp qₖ).
"""

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from eegview.core.arrays import Floats
from eegview.core.progress import SILENT, Progress

_MAX_STEPS, _MAX_HALVINGS = 100, 60
_TOLERANCE = 1e-8
_REUSE_CONTRACTION = 0.2


class EntropyDual:
    def __init__(self, factors: Sequence[Floats]) -> None:
        """`factors` are the Bₖ, which every sample shares."""
        self._rows = np.vstack([factor.T for factor in factors])
        self._sizes = np.array([factor.shape[1] for factor in factors])
        self._starts = np.cumsum(self._sizes) - self._sizes
        self._upper = np.triu_indices(len(factors[0]))
        self._covariances = np.array([(factor @ factor.T)[self._upper] for factor in factors])

    def solve(
        self, data: Floats, alphas: Floats, variances: Floats, progress: Progress = SILENT
    ) -> tuple[Floats, bool]:
        """The mean of every xₖ, end to end, and whether it converged."""
        with np.errstate(divide="ignore"):
            log_active, log_silent = np.log(alphas), np.log1p(-alphas)

        def evaluate(dual: Floats, loadings: Floats) -> tuple[float, Floats]:
            active = log_active + variances * np.add.reduceat(loadings**2, self._starts) / 2
            partition = np.logaddexp(log_silent, active)
            return float(dual @ (data - dual / 2) - partition.sum()), np.exp(active - partition)

        dual, loadings = np.zeros(len(data)), np.zeros(len(self._rows))
        objective, chances = evaluate(dual, loadings)
        root, previous = None, np.inf
        for number in range(_MAX_STEPS):
            progress.report(number / _MAX_STEPS, "Maximizing entropy")
            means = np.repeat(chances * variances, self._sizes) * loadings
            gradient = data - dual - means @ self._rows
            size = float(np.linalg.norm(gradient))
            if size <= _TOLERANCE * np.linalg.norm(data):
                return means, True
            if root is None or size > _REUSE_CONTRACTION * previous:
                root = self._curvature_root(loadings, chances, variances)
            step, previous = linalg.cho_solve((root, False), gradient, check_finite=False), size
            change, rounding = self._rows @ step, 1e-12 * (abs(objective) + len(alphas))
            for length in 0.5 ** np.arange(_MAX_HALVINGS):
                tried = evaluate(dual + length * step, loadings + length * change)
                if tried[0] >= objective + 0.25 * length * (gradient @ step) - rounding:
                    break
            dual, loadings = dual + length * step, loadings + length * change
            objective, chances = tried
        return means, False

    def _curvature_root(self, loadings: Floats, chances: Floats, variances: Floats) -> Floats:
        doubts = np.sqrt(chances * (1 - chances)) * variances
        fields = np.zeros((len(chances), self._rows.shape[1]))
        for parcel in np.flatnonzero(doubts):
            span = slice(self._starts[parcel], self._starts[parcel] + self._sizes[parcel])
            fields[parcel] = doubts[parcel] * (loadings[span] @ self._rows[span])
        curvature = fields.T @ fields + np.eye(fields.shape[1])
        curvature[self._upper] += (chances * variances) @ self._covariances
        return linalg.cholesky(curvature, check_finite=False)
