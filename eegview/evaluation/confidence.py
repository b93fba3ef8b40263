"""A 90 % confidence region, from resampled spikes and a perturbed head."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from eegview.anatomy.surface import Surface, unit_sphere
from eegview.core.arrays import Floats, Point, as_point
from eegview.core.progress import SILENT, Progress
from eegview.forward.lead_field import LeadField
from eegview.inverse.problem import pose_problem
from eegview.inverse.registry import METHODS
from eegview.signals.average import Average

SKULL_FACTORS = (0.7, 1.0, 1.4)
_DRAWS = 24
_DISPLACEMENT_MM = 3.0
_FEWEST_TO_RESAMPLE = 5
_FLOOR_MM = 3.0
"""The grid's spacing and a patch's own size, which no resampling shows."""
_REACH = {19: 1.7, 64: 1.45}
"""In standard deviations, by the number of sensors. Calibrated by `benchmarks/consensus.py`."""


@dataclass(frozen=True)
class Ellipsoid:
    centre_mm: Point
    axes_mm: tuple[Point, Point, Point]
    """The three half axes."""

    @property
    def volume_cm3(self) -> float:
        return float(4 / 3 * np.pi * abs(np.linalg.det(self.axes_mm)) / 1000)

    @property
    def reach_mm(self) -> float:
        return float(np.linalg.norm(self.axes_mm, axis=1).max())

    @property
    def surface(self) -> Surface:
        ball = unit_sphere(3)
        return Surface(ball.vertices_mm @ np.array(self.axes_mm) + self.centre_mm, ball.triangles)

    def distance(self, point_mm: Floats) -> float:
        """One on the boundary."""
        return float(np.linalg.norm((point_mm - self.centre_mm) @ np.linalg.inv(self.axes_mm)))


def confidence_region(
    average: Average,
    time_s: float,
    lead_fields: Sequence[LeadField],
    electrodes_mm: Floats,
    peak_mm: Point,
    member_peaks_mm: Sequence[Point],
    progress: Progress = SILENT,
) -> Ellipsoid:
    """`lead_fields` are for `SKULL_FACTORS`; `electrodes_mm` for the average's first sites."""
    rng, peaks_mm = np.random.default_rng(0), []
    for done, lead_field in enumerate(lead_fields):
        progress.report(done / len(lead_fields), "Resampling")
        fields = _resampled(average, time_s, rng)
        fields[: len(electrodes_mm)] += _displacement_errors(fields, electrodes_mm, rng)
        times_s = np.arange(_DRAWS, dtype=float)
        drawn, span_s = replace(average, times_s=times_s, data=fields), (0.0, _DRAWS - 1.0)
        estimate = METHODS["sloreta"].solve(pose_problem(drawn, lead_field, span_s, span_s, 0), {})
        peaks_mm.append(lead_field.sources.positions_mm[estimate.values.argmax(axis=0)])
    scatter_mm = np.vstack(peaks_mm) - peak_mm
    dissent_mm = np.array(member_peaks_mm) - peak_mm
    covariance = scatter_mm.T @ scatter_mm / len(scatter_mm) + _FLOOR_MM**2 * np.eye(3)
    covariance += dissent_mm.T @ dissent_mm / len(dissent_mm) ** 2
    variances, directions = np.linalg.eigh(covariance)
    directions *= np.sign(np.linalg.det(directions))
    reach = np.interp(len(average.sites), list(_REACH), list(_REACH.values()))
    first, second, third = map(as_point, (reach * np.sqrt(variances) * directions).T)
    return Ellipsoid(peak_mm, (first, second, third))


def _resampled(average: Average, time_s: float, rng: np.random.Generator) -> Floats:
    """Sites by draws. Too few spikes have too few resamplings, so then the noise is drawn."""
    index = average.index_at(time_s)
    field = average.data[:, [index]]
    if average.parts is None or len(average.parts) < _FEWEST_TO_RESAMPLE:
        noise = np.linalg.cholesky(average.noise_covariance) @ rng.normal(size=(len(field), _DRAWS))
        return field + average.projector @ noise
    parts = average.parts[:, :, index]
    drawn = parts[rng.integers(len(parts), size=(_DRAWS, len(parts)))].mean(axis=1)
    share = len(parts) / max(len(parts), len(average.event_times_s))
    return field + np.sqrt(share) * (drawn - parts.mean(axis=0)).T


def _displacement_errors(fields: Floats, electrodes_mm: Floats, rng: np.random.Generator) -> Floats:
    """What displaced electrodes would read of the same field, less what these read."""
    count = len(electrodes_mm)
    if count < 8:
        return np.zeros((count, _DRAWS))
    spline = scipy.interpolate.RBFInterpolator(
        electrodes_mm, fields[:count].mean(axis=1), smoothing=1.0
    )
    moved_mm = electrodes_mm + rng.normal(0, _DISPLACEMENT_MM / np.sqrt(2), (_DRAWS, count, 3))
    return (spline(moved_mm.reshape(-1, 3)).reshape(_DRAWS, count) - spline(electrodes_mm)).T
