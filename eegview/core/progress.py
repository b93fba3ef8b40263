"""Progress reports, which double as the points where a job can be cancelled."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TypeVar

Item = TypeVar("Item")
Value = TypeVar("Value")


class Cancelled(Exception):
    """Raised inside a job, by its listener, to stop it."""


@dataclass(frozen=True)
class Progress:
    listener: Callable[[float, str], None] | None = None
    start: float = 0.0
    stop: float = 1.0

    def report(self, share: float, text: str) -> None:
        if self.listener is not None:
            self.listener(self._overall(share), text)

    def part(self, start: float, stop: float) -> "Progress":
        """The progress of a step that takes up this share of the work."""
        return replace(self, start=self._overall(start), stop=self._overall(stop))

    def _overall(self, share: float) -> float:
        return self.start + share * (self.stop - self.start)


SILENT = Progress()


def map_in_threads(
    work: Callable[[Item], Value], items: Sequence[Item], progress: Progress, text: str
) -> list[Value]:
    """Run GIL-free `work` on every core, reporting after each item."""
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 8))
    try:
        values = []
        for value in pool.map(work, items):
            values.append(value)
            progress.report(len(values) / len(items), text)
        return values
    finally:
        pool.shutdown(cancel_futures=True)
