"""Messages for the bar at the top of the window."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QObject, Signal

from eegview.core.errors import InputError


@dataclass(frozen=True)
class Notice:
    text: str
    level: Literal["info", "warning", "error"] = "warning"
    action: tuple[str, Callable[[], object]] | None = None
    can_dismiss: bool = True


class Notices(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.by_topic: dict[str, Notice] = {}

    def set(self, topic: str, notice: Notice | None) -> None:
        """A topic has one notice at most; None withdraws it."""
        if notice is not None:
            self.by_topic[topic] = notice
        elif self.by_topic.pop(topic, None) is None:
            return
        self.changed.emit()

    def clear(self) -> None:
        self.by_topic.clear()
        self.changed.emit()

    def error(self, text: str) -> None:
        self.set("error", Notice(text, "error"))

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Show bad input, or an edit that could not be saved, instead of raising it."""
        try:
            yield
        except InputError as error:
            self.error(str(error))
