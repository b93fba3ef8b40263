"""The study's SQLite file: one row an item, one transaction an edit."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import msgspec
import numpy as np

from eegview.core.errors import InputError
from eegview.study.items import KINDS, Item

FORMAT = 1
"""Raise it with any change to `items.py` or to the array files after a release.

Older releases then refuse the study instead of dropping what they do not know.
"""
DATABASE = "study.sqlite"
_APPLICATION_ID = int.from_bytes(b"eegv")
_DAMAGE_CODES = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
_TYPES = {name: item_type for item_type, name in KINDS.items()}
_ENCODER = msgspec.json.Encoder(enc_hook=np.generic.item)


def is_study(folder: Path) -> bool:
    return (folder / DATABASE).is_file()


def create_store(folder: Path) -> None:
    with _connection(folder, "create", creating=True) as database:
        database.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
        database.execute(f"PRAGMA user_version = {FORMAT}")
        database.execute(
            "CREATE TABLE items (kind TEXT NOT NULL, id TEXT NOT NULL, body TEXT NOT NULL, "
            "PRIMARY KEY (kind, id))"
        )


def load_items(folder: Path, only: type | None = None) -> list[Item]:
    if not is_study(folder):
        raise InputError(f"{folder} is not an eegview study: it has no {DATABASE}.")
    with _connection(folder, "read") as database:
        if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise InputError(f"{folder} is not an eegview study: {DATABASE} is another program's.")
        version = database.execute("PRAGMA user_version").fetchone()[0]
        if version > FORMAT:
            raise InputError(
                f"{folder} has study format {version}, and this eegview reads up to {FORMAT}. "
                "Install a newer eegview; the study was left untouched."
            )
        # A damaged page can hide rows without any error, and marks would be lost unnoticed.
        if only is None and database.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
            raise _damaged(folder, f"{DATABASE} is inconsistent")
        rows = database.execute(
            "SELECT kind, body FROM items WHERE kind GLOB ? ORDER BY rowid",
            [KINDS[only] if only else "*"],
        ).fetchall()
    try:
        return [msgspec.json.decode(body, type=_TYPES[kind]) for kind, body in rows]
    except (msgspec.DecodeError, KeyError, TypeError, UnicodeDecodeError, InputError) as error:
        raise _damaged(folder, error) from error


def commit(folder: Path, removed: Iterable[Item], added: Iterable[Item]) -> None:
    with _connection(folder, "save the change to") as database:
        database.executemany(
            "DELETE FROM items WHERE kind = ? AND id = ?",
            [(KINDS[type(item)], item.id) for item in removed],
        )
        database.executemany(
            "INSERT OR REPLACE INTO items VALUES (?, ?, ?)",
            [(KINDS[type(item)], item.id, _ENCODER.encode(item).decode()) for item in added],
        )


@contextmanager
def _connection(folder: Path, action: str, creating: bool = False) -> Iterator[sqlite3.Connection]:
    """A connection for each use: any thread may call, and no file stays open."""
    path = folder / DATABASE
    try:
        if not creating and not path.is_file():
            raise sqlite3.OperationalError(f"{DATABASE} is gone")
        with closing(sqlite3.connect(path)) as database:
            database.execute("PRAGMA synchronous = FULL")
            database.execute("PRAGMA trusted_schema = OFF")
            with database:
                yield database
    except UnicodeDecodeError as error:  # SQLite's message quotes the damaged bytes
        raise _damaged(folder, f"{DATABASE} is malformed") from error
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorcode", 0) & 0xFF in _DAMAGE_CODES:
            raise _damaged(folder, error) from error
        raise InputError(
            f"Could not {action} the study {folder}: {error}. Check that the folder is there, "
            "can be written to and has space."
        ) from error


def _damaged(folder: Path, cause: object) -> InputError:
    return InputError(f"{folder} is damaged: {cause}. Restore it from a backup.")
