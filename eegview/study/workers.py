"""Independent tasks on this machine's cores, or on a Dask cluster, with the same results."""

import multiprocessing
import os
import sys
import time
from asyncio import CancelledError
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from eegview import __version__
from eegview.core.errors import InputError
from eegview.core.progress import Progress

Task = TypeVar("Task")
Value = TypeVar("Value")
_POLL_S = 0.2
_CONNECT_S = 10
_MOST_PROCESSES = 4
"""A head takes up to 4 GB."""


@dataclass(frozen=True)
class Failure:
    cause: str


def run_tasks(
    work: Callable[[Task], Value],
    tasks: Sequence[Task],
    scheduler: str | None,
    progress: Progress,
    text: str,
) -> Iterator[tuple[int, Value | Failure]]:
    """Each task's index and outcome, as it ends. One that fails or dies does not stop the rest."""
    done = 0
    outcomes = _on_cluster(work, tasks, scheduler) if scheduler else _in_processes(work, tasks)
    try:
        for outcome in outcomes:
            done += outcome is not None
            progress.report(done / max(len(tasks), 1), f"{text}: {done} of {len(tasks)}")
            if outcome is not None:
                yield outcome
    finally:
        outcomes.close()  # type: ignore[attr-defined]


def _guarded(work: Callable[[Task], Value], task: Task, version: str) -> Value | Failure:
    if version != __version__:
        return Failure(
            f"A worker has eegview {__version__}, not {version}. Install the same on all."
        )
    try:
        # One thread, so that sums run in the same order wherever the task does.
        with threadpool_limits(1):
            return work(task)
    except InputError as error:
        return Failure(str(error))
    except Exception as error:
        return Failure(f"Unexpected error ({type(error).__name__}): {error}")


def _in_processes(
    work: Callable[[Task], Value], tasks: Sequence[Task]
) -> Iterator[tuple[int, Any] | None]:
    """Yields None while it waits. Each lane is a process of its own, so a crash has one culprit."""
    waiting = list(range(len(tasks)))[::-1]
    count = min(os.cpu_count() or 1, _MOST_PROCESSES, len(tasks))
    idle = [_new_lane() for _ in range(count)]
    running: dict[Any, tuple[int, ProcessPoolExecutor]] = {}
    try:
        while waiting or running:
            while waiting and idle:
                index, lane = waiting.pop(), idle.pop()
                running[lane.submit(_guarded, work, tasks[index], __version__)] = index, lane
            yield None
            for future in wait(running, _POLL_S, FIRST_COMPLETED).done:
                index, lane = running.pop(future)
                if has_died := isinstance(future.exception(), BrokenProcessPool):
                    lane.shutdown()
                idle.append(_new_lane() if has_died else lane)
                yield (
                    index,
                    Failure("Its process died, perhaps for lack of memory.")
                    if has_died
                    else future.result(),
                )
    finally:
        for _, lane in running.values():
            for process in lane._processes.values():  # Python 3.14 adds a public way
                process.kill()
        for lane in (*idle, *(lane for _, lane in running.values())):
            lane.shutdown(cancel_futures=True)


def _new_lane() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _spare_standard_output)


def _spare_standard_output() -> None:
    """The process shares it with the command's JSON, and some libraries print."""
    sys.stdout = sys.stderr


def _on_cluster(
    work: Callable[[Task], Value], tasks: Sequence[Task], scheduler: str
) -> Iterator[tuple[int, Any] | None]:
    try:
        import distributed
    except ImportError as error:
        raise InputError(
            "--scheduler needs Dask. Install it with: pip install 'eegview[dask]'"
        ) from error
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler}: {error}. Check the address."
        ) from error
    with client:
        running = {
            client.submit(_guarded, work, task, __version__, pure=False): index
            for index, task in enumerate(tasks)
        }
        while running:
            yield None
            time.sleep(_POLL_S)
            for future in [future for future in running if future.done()]:
                try:
                    outcome = future.result()
                except (Exception, CancelledError) as error:
                    outcome = Failure(f"The cluster lost it ({type(error).__name__}).")
                yield running.pop(future), outcome
