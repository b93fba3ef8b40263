"""Asking for a file or a folder."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget


def with_file(
    parent: QWidget, title: str, patterns: Sequence[str], then: Callable[[Path], object]
) -> None:
    listed = " ".join([*patterns, *(pattern.upper() for pattern in patterns)])
    filters = f"Known formats ({listed});;All files (*)"
    if name := QFileDialog.getOpenFileName(parent, title, "", filters)[0]:
        then(Path(name))


def with_folder(
    parent: QWidget, title: str, then: Callable[[Path], object], start: str = ""
) -> None:
    if name := QFileDialog.getExistingDirectory(parent, title, start):
        then(Path(name))


def with_new_file(
    parent: QWidget, title: str, stem: str, formats: dict[str, str], then: Callable[[Path], object]
) -> None:
    """`formats` gives the name of each suffix. A name without one gets the chosen format's."""
    filters = {f"{text} (*{suffix})": suffix for suffix, text in formats.items()}
    suggested = stem.replace("/", "-") + next(iter(formats))
    name, chosen = QFileDialog.getSaveFileName(parent, title, suggested, ";;".join(filters))
    if name:
        then(Path(name if name.lower().endswith(tuple(formats)) else name + filters[chosen]))
