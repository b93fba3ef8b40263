"""Simulated trials on the template, shared by the methods' tests and benchmarks."""

from functools import cache

from eegview.core.progress import SILENT
from eegview.evaluation.finding import peak_of
from eegview.evaluation.sensor_sets import cap, helmet
from eegview.evaluation.simulator import Protocol, Simulator
from eegview.io.template import template_head
from eegview.study.workers import Failure, run_tasks


@cache
def simulator(sensors=64):
    """A number of electrodes, or "meg"."""
    head = template_head()
    return Simulator(head, helmet(head) if sensors == "meg" else cap(head, sensors))


def peak_errors_mm(method, numbers, sensors=64, protocol=None, parameters=None):
    errors_mm = []
    for number in numbers:
        trial = simulator(sensors).trial(protocol or Protocol(), number)
        problem = simulator(sensors).problem(trial, method.spaces[0])
        peak = peak_of(method.solve(problem, parameters or {}).at(0), problem.sources)
        errors_mm.append(trial.error_mm(problem.sources.positions_mm[peak]))
    return errors_mm


def each(work, tasks):
    """On all cores."""
    outcomes = dict(run_tasks(work, list(tasks), None, SILENT, ""))
    assert not (failed := [o for o in outcomes.values() if isinstance(o, Failure)]), failed
    return [outcomes[index] for index in sorted(outcomes)]
