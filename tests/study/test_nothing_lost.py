import json
import os
import pickle
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from collections import Counter
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import msgspec
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eegview.core.errors import InputError
from eegview.study import store
from eegview.study.anatomy_items import Voi
from eegview.study.items import KINDS, Mark, Notes
from eegview.study.marking import add_mark
from eegview.study.source_map import read_source_map
from eegview.study.study import Study, editing
from eegview.study.vois import mask_of
from tests.support.commands import refusal, run_json
from tests.support.damage import damaged

FORMATS = Path(__file__).parent / "formats"
posix = pytest.mark.skipif(os.name != "posix", reason="needs fork, user ids or resource limits")


def restored(version, folder):
    shutil.copytree(FORMATS / str(version), folder)
    with closing(sqlite3.connect(folder / store.DATABASE)) as database:
        database.executescript((folder / "study.sql").read_text(encoding="utf-8"))
    return folder


def files_of(folder):
    return {p: p.read_bytes() for p in folder.rglob("*") if p.is_file() and p.name != "lock"}


@posix
def test_a_hundred_kills_lose_no_confirmed_edit(study):
    command = sys.executable, "-m", "tests.support.killed_editors", study.folder, "100"
    done = subprocess.run(
        command, capture_output=True, text=True, cwd=FORMATS.parents[2], timeout=240
    )
    assert done.returncode == 0, done.stderr
    confirmed = {"marks": set(), "result": set()}
    for kind, text in map(str.split, done.stdout.splitlines()):
        confirmed[kind].add(text)
    study = Study(study.folder)
    pairs = Counter(repr(m.time_s) for m in study.marks_of(study.groups[1].id))
    assert len(confirmed["marks"]) > 100
    assert len(confirmed["result"]) > 10
    assert confirmed["marks"] <= set(pairs)
    assert set(pairs.values()) == {2}
    assert confirmed["result"] <= {result.id for result in study.results}
    assert all(study.load_map(result).estimate.values.max() > 0 for result in study.results)


@contextmanager
def full_disk(folder):
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, ((folder / store.DATABASE).stat().st_size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@contextmanager
def read_only(folder):
    user, paths = os.geteuid(), [folder.parent, folder, *folder.rglob("*")]
    for path in paths:
        path.chmod(0o555)
    os.seteuid(user or 65534)  # root may write anywhere
    try:
        yield
    finally:
        os.seteuid(user)
        for path in paths:
            path.chmod(0o755)


@posix
@pytest.mark.parametrize("trouble", [full_disk, read_only])
def test_a_disk_that_takes_nothing_gives_a_message_and_leaves_the_study_whole(trouble):
    with tempfile.TemporaryDirectory() as scratch:
        study = Study(restored(store.FORMAT, Path(scratch) / "s"))
        (result,), notes, before = study.results, study.notes, files_of(study.folder)
        source_map = replace(study.load_map(result), average=np.zeros((19, 5000)))
        with trouble(study.folder):
            with pytest.raises(InputError, match="can be written to and has space"):
                study.edit("Notes", put=[Notes("long " * 50_000)])
            with pytest.raises(InputError, match="Could not save the result"):
                study.save_map(result, source_map)
            with closing(Study(study.folder, claim=True)) as again:
                assert again.notes == study.notes == notes
                assert bool(again.read_only_cause) == (trouble is read_only)
        assert files_of(study.folder) == before
        add_mark(study, None, 2.0)


def test_the_command_line_leaves_a_study_that_is_being_edited_alone(study, spiky):
    with editing(study.folder):
        assert "another window" in refusal("localize", spiky, "--at", 3, "--out", study.folder)
    assert not Study(study.folder).all(Mark)


@pytest.mark.parametrize("version", range(1, store.FORMAT + 1))
def test_a_study_of_each_format_opens_whole(version, tmp_path):
    study = Study(restored(version, tmp_path / "s"))
    with closing(sqlite3.connect(study.folder / store.DATABASE)) as database:
        rows = database.execute("SELECT id, body FROM items").fetchall()
    opened = {i.id: json.loads(msgspec.json.encode(i)) for kind in KINDS for i in study.all(kind)}
    assert opened == {item_id: json.loads(body) for item_id, body in rows}
    assert version < store.FORMAT or all(map(study.all, KINDS)), "a new kind needs a new format"
    (result,), (voi,) = study.results, study.all(Voi)
    source_map = study.load_map(result)
    peak_mm = source_map.positions_mm[source_map.estimate.at(result.time_s).argmax()]
    np.testing.assert_allclose(peak_mm, result.finding.peak_mm)
    assert mask_of(voi).data.sum() == 27


@pytest.fixture(scope="module")
def frozen(tmp_path_factory):
    return Study(restored(store.FORMAT, tmp_path_factory.mktemp("frozen") / "s"))


@given(data=st.data(), places=st.sampled_from([None, (0, 100), (4096, 4150), (12288, 12350)]))
def test_a_damaged_database_is_refused_or_has_every_mark(frozen, data, places):
    with damaged(frozen.folder / store.DATABASE, data, places), suppress(InputError):
        study = Study(frozen.folder)
        assert len(study.all(Mark)) == len(frozen.all(Mark))
        assert all(mask_of(voi).data.ndim == 3 for voi in study.all(Voi))


def test_a_page_that_has_lost_a_row_is_noticed(frozen, tmp_path):
    path = shutil.copytree(frozen.folder, tmp_path / "s") / store.DATABASE
    content = bytearray(path.read_bytes())
    page = content.index(frozen.all(Mark)[0].id.encode() + b"{") // 4096 * 4096
    content[page + 4] -= 1  # its count of rows
    path.write_bytes(content)
    with pytest.raises(InputError, match="is damaged"):
        Study(path.parent)


@given(data=st.data())
def test_a_damaged_map_is_refused_or_unchanged(frozen, data):
    (path,), values = (
        frozen.folder.glob("results/*"),
        frozen.load_map(*frozen.results).estimate.values,
    )
    with damaged(path, data), suppress(InputError):
        assert np.array_equal(read_source_map.__wrapped__(path).estimate.values, values)


class Payload:
    def __reduce__(self):
        return os.mkdir, ("ran",)


def test_opening_a_study_runs_no_code_from_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = Study(restored(store.FORMAT, tmp_path / "s"))
    (path,) = (study.folder / "results").iterdir()
    np.savez(path, values=np.array([Payload()]), allow_pickle=True)
    for content in (path.read_bytes(), pickle.dumps(Payload())):
        path.write_bytes(content)
        with pytest.raises(InputError, match="damaged"):
            study.load_map(study.results[0])
    assert not (tmp_path / "ran").exists()


def test_paths_may_hold_spaces_and_any_script_and_the_cache_holds_no_name(spiky, tmp_path):
    folder = tmp_path / "Пациент 患者 #1 ü"
    folder.mkdir()
    recording, out = shutil.copy(spiky, folder / "Żółć Surname.edf"), folder / "Surname λ.eegview"
    run_json("localize", recording, "--at", 3, "--method", "sloreta", "--out", out)
    (file,) = run_json("export", out, "--to", "nifti", "--out", folder / "χάρτης α.nii.gz")["files"]
    assert run_json("info", file)["series"]
    for cached in Path(os.environ["EEGVIEW_CACHE"]).glob("[!.]*"):
        assert b"Surname" not in cached.name.encode() + cached.read_bytes()
