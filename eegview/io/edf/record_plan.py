"""Cutting a recording into EDF's records, which all have one length."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from eegview.core.errors import InputError
from eegview.signals.recording import Recording

HARMLESS_DRIFT_S = 1e-5
_LONGEST_S = 10.0
_SHORTEST_S = 0.05
_FEW_RECORDS = 20_000
_MOST_RECORDS = 99_999_999
_MOST_RECORD_SAMPLES = 4_000_000
_MOST_CANDIDATES = 20_000


@dataclass(frozen=True)
class Run:
    """Segments that follow one another without a gap."""

    start_s: float
    segments: range
    sample_count: int


@dataclass(frozen=True)
class RecordPlan:
    runs: tuple[Run, ...]
    samples: int
    """In one record, at the recording's rate."""
    record_s: Decimal

    def records_in(self, run: Run) -> int:
        return -(-run.sample_count // self.samples)

    @property
    def record_count(self) -> int:
        return sum(map(self.records_in, self.runs))

    @property
    def padding(self) -> int:
        return sum(-run.sample_count % self.samples for run in self.runs)


def plan_records(recording: Recording, rates_hz: Sequence[float]) -> RecordPlan:
    """In order: keep the stretches apart, keep the rate, pad nothing, last about a second."""
    rate_hz, runs = recording.rate_hz, _runs(recording)
    unit = math.lcm(*(Fraction(r / rate_hz).limit_denominator(10**7).denominator for r in rates_hz))
    longest_s = min(_LONGEST_S, _MOST_RECORD_SAMPLES / (max(rates_hz) * len(recording.channels)))
    multiples = min(max(int(longest_s * rate_hz / unit), 1), _MOST_CANDIDATES)
    total = sum(run.sample_count for run in runs)
    common = math.gcd(*(run.sample_count for run in runs))

    def demerit(plan: RecordPlan) -> tuple[float, ...]:
        record_s = float(plan.record_s)
        is_wasteful = record_s < _SHORTEST_S and total / plan.samples > _FEW_RECORDS
        drift_s = abs(record_s / plan.samples - 1 / rate_hz) * total
        is_padded = common % plan.samples != 0
        is_inexact = abs(record_s * rate_hz / plan.samples - 1) > 1e-12
        # Where padding cannot be avoided, shorter records need less of it.
        length = abs(math.log(record_s / (0.1 if is_padded else 1.0)))
        return is_wasteful, max(drift_s, HARMLESS_DRIFT_S), is_padded, is_inexact, length

    plans = [
        RecordPlan(runs, n * unit, _duration(n * unit / rate_hz)) for n in range(1, multiples + 1)
    ]
    for plan in sorted(plans, key=demerit):
        if plan.record_count <= _MOST_RECORDS and _keeps_runs_apart(plan):
            return plan
    raise InputError(
        f"{recording.name}: its stretches do not fit EDF's records of one length. "
        "Use the recording in its present format."
    )


def _runs(recording: Recording) -> tuple[Run, ...]:
    spans = recording.segments_s
    gaps = [
        i for i in range(1, len(spans)) if spans[i][0] - spans[i - 1][1] > 0.5 / recording.rate_hz
    ]
    return tuple(
        Run(spans[a][0], range(a, b), sum(s.sample_count for s in recording.segments[a:b]))
        for a, b in pairwise([0, *gaps, len(spans)])
    )


def _duration(seconds: float) -> Decimal:
    decimals = max(7 - len(str(int(seconds))), 0)
    return Decimal(f"{max(seconds, 1e-6):.{decimals}f}").normalize()


def _keeps_runs_apart(plan: RecordPlan) -> bool:
    """Padding must leave some of each gap open."""
    record_s = float(plan.record_s)
    return all(
        run.start_s + (plan.records_in(run) + 0.5 / plan.samples) * record_s < following.start_s
        for run, following in pairwise(plan.runs)
    )
