"""A study in memory. Every edit is on disk before anyone hears of it."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from eegview.core.errors import InputError
from eegview.core.files import staged
from eegview.study import store
from eegview.study.items import (
    KINDS,
    SPAN_KINDS,
    Group,
    Item,
    Mark,
    MarkedAtom,
    Notes,
    RecordingLink,
    Result,
    Settings,
)
from eegview.study.lock import lock_study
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
    def __init__(self, folder: Path, claim: bool = False) -> None:
        """With `claim`, nobody else may edit it until it is closed; or else it is read-only."""
        self.folder = folder.absolute()
        self.read_only_cause: str | None = None
        self._lock = None
        if claim:
            store.load_items(folder, only=Settings)  # what cannot be read is left untouched
            try:
                self._lock = lock_study(folder)
            except InputError as error:
                self.read_only_cause = str(error)
        self.observers: list[Callable[[Edit], None]] = []
        self._items: dict[type, dict[str, Any]] = {kind: {} for kind in KINDS}
        self._marks_by_group: dict[str, list[Mark]] | None = None
        self._is_drafting = False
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
    def notes(self) -> Notes:
        return self.get(Notes, Notes.id) or Notes()

    @property
    def groups(self) -> list[Group]:
        return sorted(self.all(Group), key=lambda group: group.created)

    @property
    def results(self) -> list[Result]:
        return sorted(self.all(Result), key=lambda result: result.created)

    def marks_of(self, group_id: str | None) -> list[Mark]:
        """In time order. The list is shared, so do not change it."""
        if self._marks_by_group is None:
            self._marks_by_group = {}
            for mark in sorted(self.all(Mark), key=lambda mark: mark.time_s):
                self._marks_by_group.setdefault(mark.group_id, []).append(mark)
        return self._marks_by_group.get(group_id or "", [])

    def marks_between(self, start_s: float, stop_s: float) -> list[Mark]:
        found = []
        for group in self.groups:
            marks = self.marks_of(group.id)
            last = bisect_left(marks, stop_s, key=lambda mark: mark.time_s)
            first = bisect_left(marks, start_s, key=lambda mark: mark.time_s)
            first = 0 if group.kind in SPAN_KINDS else first
            found += [mark for mark in marks[first:last] if mark.touches(start_s, stop_s)]
        return found

    def atoms_of(self, group_id: str | None) -> list[MarkedAtom]:
        atoms = (marked for marked in self.all(MarkedAtom) if marked.group_id == group_id)
        return sorted(atoms, key=lambda marked: marked.atom.time_s)

    def check_writable(self) -> None:
        if self.read_only_cause:
            raise InputError(self.read_only_cause)

    def release(self) -> None:
        if self._lock:
            self._lock.release()

    def edit(
        self,
        title: str,
        put: Iterable[Item] = (),
        remove: Iterable[Item] = (),
        undoable: bool = True,
    ) -> None:
        """Add or replace the items in `put` and delete those in `remove`, all or nothing."""
        added = tuple(item for item in put if self._items[type(item)].get(item.id) != item)
        present = (self._items[type(item)].get(item.id) for item in (*remove, *added))
        edit = Edit(title, tuple(item for item in present if item is not None), added)
        if not (edit.removed or edit.added):
            return
        self._apply(edit)
        if undoable:
            self._done.append(edit)
            self._undone.clear()
        self._announce(edit)

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """Edits made inside reach the disk together at the end. After a failure, drop the study."""
        before = {item.id: item for kind in KINDS for item in self._items[kind].values()}
        self._is_drafting = True
        try:
            yield
        finally:
            self._is_drafting = False
        after = {item.id: item for kind in KINDS for item in self._items[kind].values()}
        removed = [item for item_id, item in before.items() if item_id not in after]
        store.commit(self.folder, removed, [i for i in after.values() if before.get(i.id) != i])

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
        self.check_writable()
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
        self.release()

    def _reverse_last(self, source: list[Edit], target: list[Edit]) -> None:
        if source:
            self._apply(source[-1].inverse)
            target.append(source.pop().inverse)
            self._announce(target[-1])

    def _apply(self, edit: Edit) -> None:
        self.check_writable()
        if not self._is_drafting:
            store.commit(self.folder, edit.removed, edit.added)
        if edit.touches(Mark):
            self._marks_by_group = None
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
    return (
        result.group_id,
        result.method,
        result.variant,
        result.parameters,
        result.inputs,
        result.setup,
    )


@contextmanager
def editing(folder: Path) -> Iterator[Study]:
    with closing(Study(folder, claim=True)) as study:
        study.check_writable()
        yield study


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
