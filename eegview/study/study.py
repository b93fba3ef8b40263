"""A study in memory. Every edit is on disk before anyone hears of it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from eegview.core.errors import InputError
from eegview.core.files import staged
from eegview.study import store
from eegview.study.items import (
    KINDS,
    Group,
    GroupInputs,
    Item,
    Mark,
    RecordingLink,
    Result,
    Settings,
)
from eegview.study.source_map import SourceMap, read_source_map, write_source_map

Kind = TypeVar("Kind", bound=Item)


@dataclass(frozen=True)
class Edit:
    title: str
    removed: tuple[Item, ...]
    added: tuple[Item, ...]

    @property
    def inverse(self) -> "Edit":
        return Edit(self.title, self.added, self.removed)

    def touches(self, *kinds: type) -> bool:
        return any(isinstance(item, kinds) for item in (*self.removed, *self.added))


class Study:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()
        self.observers: list[Callable[[Edit], None]] = []
        self._items: dict[type, dict[str, Any]] = {kind: {} for kind in KINDS}
        self._done: list[Edit] = []
        self._undone: list[Edit] = []
        for item in store.load_items(folder):
            self._items[type(item)][item.id] = item

    @property
    def name(self) -> str:
        return self.folder.name.removesuffix(".eegview")

    def all(self, kind: type[Kind]) -> list[Kind]:
        return list(self._items[kind].values())

    def get(self, kind: type[Kind], item_id: str | None) -> Kind | None:
        return self._items[kind].get(item_id or "")

    @property
    def link(self) -> RecordingLink | None:
        return self.get(RecordingLink, RecordingLink.id)

    @property
    def settings(self) -> Settings:
        return self.get(Settings, Settings.id) or Settings()

    @property
    def groups(self) -> list[Group]:
        return sorted(self.all(Group), key=lambda group: group.created)

    @property
    def results(self) -> list[Result]:
        return sorted(self.all(Result), key=lambda result: result.created)

    def marks_of(self, group_id: str | None) -> list[Mark]:
        marks = (mark for mark in self.all(Mark) if mark.group_id == group_id)
        return sorted(marks, key=lambda mark: mark.time_s)

    def inputs_of(self, group_id: str | None) -> GroupInputs:
        return GroupInputs(
            self.link.fingerprint if self.link else "",
            self.settings.gain,
            tuple(mark.time_s for mark in self.marks_of(group_id)),
        )

    def is_current(self, result: Result) -> bool:
        return result.inputs == self.inputs_of(result.group_id)

    def edit(
        self,
        title: str,
        put: Iterable[Item] = (),
        remove: Iterable[Item] = (),
        undoable: bool = True,
    ) -> None:
        """Add or replace the items in `put` and delete those in `remove`, all or nothing."""
        added = tuple(put)
        present = (self._items[type(item)].get(item.id) for item in (*remove, *added))
        edit = Edit(title, tuple(item for item in present if item is not None), added)
        if edit.removed == edit.added:
            return
        self._apply(edit)
        if undoable:
            self._done.append(edit)
            self._undone.clear()
        self._announce(edit)

    @property
    def undo_title(self) -> str | None:
        return self._done[-1].title if self._done else None

    @property
    def redo_title(self) -> str | None:
        return self._undone[-1].title if self._undone else None

    def undo(self) -> None:
        self._reverse_last(self._done, self._undone)

    def redo(self) -> None:
        self._reverse_last(self._undone, self._done)

    def save_map(self, result: Result, source_map: SourceMap) -> None:
        """Call before `add_result`, from any thread: a result is never without its map."""
        write_source_map(self._map_path(result), source_map)

    def load_map(self, result: Result) -> SourceMap:
        return read_source_map(self._map_path(result))

    def add_result(self, result: Result) -> None:
        """An exact repeat of an earlier run takes its place."""
        repeats = [old for old in self.all(Result) if _recipe(old) == _recipe(result)]
        self.edit("Run", put=[result], remove=repeats, undoable=False)
        self._delete_maps(repeats)

    def close(self) -> None:
        """The maps of deleted results were kept only so that the deletion could be undone."""
        removed = [item for edit in self._done for item in edit.removed]
        self._delete_maps(
            [item for item in removed if isinstance(item, Result) and not self.get(Result, item.id)]
        )
        self._done.clear()
        self._undone.clear()
        self.observers.clear()

    def _reverse_last(self, source: list[Edit], target: list[Edit]) -> None:
        if source:
            self._apply(source[-1].inverse)
            target.append(source.pop().inverse)
            self._announce(target[-1])

    def _apply(self, edit: Edit) -> None:
        store.commit(self.folder, edit.removed, edit.added)
        for item in edit.removed:
            self._items[type(item)].pop(item.id, None)
        for item in edit.added:
            self._items[type(item)][item.id] = item

    def _announce(self, edit: Edit) -> None:
        for observer in self.observers:
            observer(edit)

    def _map_path(self, result: Result) -> Path:
        return self.folder / "results" / Path(f"{result.id}.npz").name

    def _delete_maps(self, results: list[Result]) -> None:
        for result in results:
            with suppress(OSError):
                self._map_path(result).unlink()


def _recipe(result: Result) -> tuple[object, ...]:
    return result.group_id, result.method, result.parameters, result.inputs, result.setup


def check_vacant(folder: Path) -> None:
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError(f"{folder} already exists and is not a study. Choose another name.")


@contextmanager
def new_study(folder: Path) -> Iterator[Study]:
    """Fill a study under another name. It appears at `folder` whole, or not at all."""
    folder = folder.resolve()
    check_vacant(folder)
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with staged(folder) as staging:
            staging.mkdir()
            store.create_store(staging)
            yield Study(staging)
            if folder.exists():
                folder.rmdir()
    except OSError as error:
        raise InputError(
            f"Could not create the study {folder}: {error.strerror}. Choose another folder."
        ) from error
