import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eegview.core.errors import InputError
from eegview.study import store
from eegview.study.inputs import is_current
from eegview.study.items import Group, Mark
from eegview.study.library import study_for
from eegview.study.linking import open_linked_recording, relink
from eegview.study.marking import add_mark, delete_group
from eegview.study.pipeline import Case, localize_case
from eegview.study.study import Study, new_study
from tests.support.recordings import SPIKY_TIMES_S, save_edf, spiky_data


def contents(study):
    return set(study.all(Mark)), set(study.all(Group))


@settings(max_examples=20)
@given(st.lists(st.sampled_from(["mark", "move", "drop", "undo", "redo"]), max_size=15))
def test_undo_and_redo_retrace_the_edits_on_disk(tmp_path_factory, steps):
    folder = tmp_path_factory.mktemp("undo")
    with new_study(folder):
        pass
    study = Study(folder)
    states, now = [contents(study)], 0
    for count, step in enumerate(steps):
        if step in ("undo", "redo"):
            getattr(study, step)()
            now = min(max(now + (1 if step == "redo" else -1), 0), len(states) - 1)
        else:
            if step == "mark" or not study.groups:
                add_mark(study, study.groups[0].id if study.groups else None, count)
            elif step == "move":
                study.edit("Move", put=[replace(study.all(Mark)[0], time_s=count + 0.5)])
            else:
                delete_group(study, study.groups[0])
            states[now + 1 :], now = [contents(study)], now + 1
        assert contents(study) == contents(Study(folder)) == states[now]


def test_an_edit_that_cannot_be_saved_is_not_shown_as_made(study):
    (study.folder / store.DATABASE).unlink()
    with pytest.raises(InputError, match="Could not save"):
        add_mark(study, None, 3.0)
    assert (study.all(Mark), study.undo_title) == ([], None)


def test_a_recording_finds_its_study_again_under_another_name(study, spiky, tmp_path):
    add_mark(study, None, 3.0)
    assert contents(study_for(shutil.copy(spiky, tmp_path / "zażółć #1?.edf"))) == contents(study)


def test_another_recording_of_the_same_name_gets_its_own_study(study, spiky, tmp_path):
    assert study_for(save_edf(tmp_path / spiky.name, -spiky_data())).folder != study.folder


def test_a_study_moves_with_its_recording_and_notices_a_change(spiky, tmp_path):
    (tmp_path / "old").mkdir()
    recording = shutil.copy(spiky, tmp_path / "old" / "eeg.edf")
    with new_study(tmp_path / "old" / "s") as made:
        relink(made, recording)
    study = Study((tmp_path / "old").rename(tmp_path / "new") / "s")
    assert open_linked_recording(study).duration_s == 30
    changed = save_edf(tmp_path / "new" / "eeg.edf", -spiky_data())
    with pytest.raises(InputError, match="has changed"):
        open_linked_recording(study)
    with pytest.raises(InputError, match="differs"):
        relink(study, changed)
    relink(study, spiky)
    assert open_linked_recording(study).duration_s == 30


def test_a_newer_format_is_refused_untouched(study):
    database = study.folder / store.DATABASE
    with closing(sqlite3.connect(database)) as connection:
        connection.execute(f"PRAGMA user_version = {store.FORMAT + 1}")
    before = database.read_bytes()
    with pytest.raises(InputError, match="newer"):
        Study(study.folder)
    assert database.read_bytes() == before


def test_a_result_is_out_of_date_while_its_inputs_differ(study, spiky):
    (result,) = localize_case(Case(spiky, {"sloreta": {}}, SPIKY_TIMES_S), study.folder)
    study = Study(study.folder)
    assert study.results == [result]
    add_mark(study, result.group_id, 20.0)
    assert not is_current(study, result)
    study.undo()
    assert is_current(study, result)


def test_a_deleted_result_keeps_its_map_until_the_study_closes(study, spiky):
    (result,) = localize_case(Case(spiky, {"music": {}}, SPIKY_TIMES_S), study.folder)
    study = Study(study.folder)
    study.edit("Delete", remove=[result])
    study.undo()
    assert study.load_map(result).estimate.unit == "1/(1−r²)"
    study.redo()
    study.close()
    assert not list((study.folder / "results").iterdir())
