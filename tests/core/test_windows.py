"""What only Windows does, imitated."""

import errno
from pathlib import Path
from types import SimpleNamespace

import pytest

from eegview.core import files
from eegview.core.errors import InputError
from eegview.io import cohorts
from eegview.io.head_files import check_head_target
from eegview.study.library import study_for
from eegview.study.linking import open_linked_recording

WINDOWS = SimpleNamespace(platform="win32")


def test_a_rename_waits_for_the_virus_scanner(tmp_path, monkeypatch):
    replace, refusals = Path.replace, [PermissionError()]

    def scanned(source, target):
        if refusals:
            raise refusals.pop()
        return replace(source, target)

    monkeypatch.setattr(files, "sys", WINDOWS)
    monkeypatch.setattr(Path, "replace", scanned)
    with files.staged(tmp_path / "file") as staging:
        staging.write_text("new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("file", "new")]


def test_no_case_is_named_like_a_device(tmp_path, monkeypatch):
    monkeypatch.setattr(cohorts, "sys", WINDOWS)
    path = tmp_path / "cases.csv"
    path.write_text("case,recording\nCon,a.edf\naux.1,a.edf\nCON1,a.edf\na:b?,a.edf\n")
    names = [entry.name for entry in cohorts.read_cohort(path)[0]]
    assert names == ["case-Con", "case-aux.1", "CON1", "a-b"]


def test_a_missing_drive_is_named(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Path, "exists", lambda path: False)
        with pytest.raises(InputError, match="drive"):
            check_head_target(tmp_path / "head")


def test_a_recording_that_another_program_holds_is_named(spiky, monkeypatch):
    def held(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    study = study_for(spiky)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", held)
        with pytest.raises(InputError, match=r"spiky\.edf cannot be read.*other program"):
            open_linked_recording(study)
