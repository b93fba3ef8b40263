import contextlib
from dataclasses import replace
from datetime import datetime, timedelta

import edfio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eegview.core.errors import InputError
from eegview.io.marks import read_marks, write_marks
from eegview.signals.recording import Annotation, Segment
from eegview.study.exchange import by_label
from tests.support.recordings import in_memory

START = datetime(2024, 3, 4, 23, 59, 50)
EXPECTED = [(2.5, "spike é"), (1234.5, "")]


def lasting(duration_s=3600, start=START):
    recording = in_memory(np.zeros((1, 1)), ["Cz"], 1.0)
    return replace(recording, segments=(Segment(0, duration_s),), start=start)


def read(folder, content, recording=None):
    (folder / "marks.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_marks(folder / "marks.csv", recording or lasting()).annotations


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "time_s,label\n2.5,spike é\n1234.5,\n",
        "2.5,spike é\r1234.5\r",
        'sep=;\r\nSpikes, left;;\r\n;;\r\n"Time (s)";LABEL;\r\n2,5;spike é;\r\n\r\n1.234,5;;\r\n',
        "2,5;spike é\n1 234,5;\n",
        'Label,Time_ms,reader\nspike é,"2,500.0",x\n,1234500,y\n',
        "onset\tduration\ttrial_type\n2.5\tn/a\tspike é\n1234.5\t0\tn/a\n",
        "time,label\n23:59:52.5,spike é\n00:20:24.500,\n",
        "time;label\n11:59:52,5 PM;spike é\n12:20:24,5 am;\n",
        "time,label\n2024-03-04T23:59:52.5,spike é\n05/03/2024 00:20:24.5,\n",
        "date,time,label\n4 Mar 2024,23:59:52.5,spike é\n3/5/24,0:20:24.5,\n",
        "elapsed,label\n00:00:02.5,spike é\n20:34.5,\n",
    ],
)
def test_however_it_was_saved(tmp_path, text, encoding):
    assert [(mark.time_s, mark.text) for mark in read(tmp_path, text.encode(encoding))] == EXPECTED


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("time_s,label\n1,a\n\nsoon,b\n", "line 4.*not a number"),
        ("time_s,label\n1,a\n,b\n", "line 3"),
        ("time_s,label\nnan,a\n", "line 2"),
        ("time_s,label\n2,5,a\n", "line 2.*more cells"),
        ('time_s,label\n"1,234",a\n', "ambiguous"),
        ("time_s;label\n2,5;a\n1.234;b\n", "line 3.*ambiguous"),
        ("2,5\n3,5\n", "ambiguous"),
        ('time_s,label\n1,"a\n2,b\n', "line 2.*quotes"),
        ("sample,label\n100,a\n", "line 1"),
        ("time,label\n00:10:00,a\n", "clock time or the time elapsed"),
        ("time,label\n13:10:00,a\n", "not a time within"),
        ("time,duration\n1,-1\n", "ends before"),
        ("#N/A,a\n3,a\n", "line 1"),
        ("12.5 100\n25.5 100\n", "line 1"),
        ("1,12.5\n2,25.5\n", "first column or the second"),
        ("7,00:00:12.5,a\n", "first column or the second"),
        ("time,label,time\n1,a,2\n", "heading time is ambiguous"),
        ("label,time\na,1\nlabel,time,duration\nb,3,1\n", "line 1.*one table"),
        (b"PK\x03\x04rest", "Save it as CSV"),
        ("", "empty"),
    ],
)
def test_doubt_is_an_error(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("label,time\n# 1,2.5\nspike,3\n", "line 2: taken as a comment"),
        ('time,label\n1,"a\n2,b\n3,c"\n', "line 2: quotes join"),
        ("time,label\n3/5/2024 0:20,a\n", "have no seconds"),
        ("time,label,Duration (min)\n1,a,2\n", "'Duration (min)'"),
    ],
)
def test_what_is_left_out_is_named(tmp_path, text, warning):
    (tmp_path / "marks.csv").write_text(text)
    (found,) = read_marks(tmp_path / "marks.csv", lasting()).warnings
    assert warning in found


CLOCK_FORMS = ["%H:%M:%S.%f", "%I:%M:%S,%f %p", "%Y-%m-%dT%H:%M:%S.%f", "%d.%m.%Y %H:%M:%S,%f"]


@given(
    st.datetimes(datetime(1990, 1, 1), datetime(2060, 1, 1)),
    st.integers(0, 80_000_000),
    st.sampled_from([*CLOCK_FORMS, "%m/%d/%y %I:%M:%S.%f %p", "%d %b %Y, %H:%M:%S.%f"]),
)
def test_a_clock_time_finds_its_place_however_it_is_written(tmp_path_factory, start, ms, form):
    text = f"clock_time;label\n{start + timedelta(milliseconds=ms):{form}};a\n"
    (mark,) = read(tmp_path_factory.getbasetemp(), text, lasting(80_000, start))
    assert mark.time_s == ms / 1000


@given(
    st.lists(st.integers(0, 10**9), min_size=1, max_size=3),
    st.sampled_from([".", ",", ".,", ",.", ", ", ".'", ",\xa0"]),
)
def test_a_number_is_the_same_with_any_signs(tmp_path_factory, hundredths, signs):
    spelling = str.maketrans({".": signs[0], ",": signs[1:]})
    rows = "".join(f"{number / 100:,.2f};a\n".translate(spelling) for number in hundredths)
    marks = read(tmp_path_factory.getbasetemp(), f"time_s;label\n{rows}")
    assert [mark.time_s for mark in marks] == [number / 100 for number in hundredths]


def test_labels_that_look_the_same_make_one_group(tmp_path):
    marks = read(tmp_path, "1,pointe \xe9\n2,Pointe\xa0e\u0301\n3,pointe  \xe9\n4,pointe e\n")
    assert [len(labelled.annotations) for labelled in by_label(marks)] == [3, 1]


def test_a_long_recording_needs_the_day(tmp_path):
    with pytest.raises(InputError, match="day"):
        read(tmp_path, "clock_time\n10:00:00\n", lasting(48 * 3600))


def test_an_annotation_file_is_shifted_by_its_start(tmp_path):
    later = START + timedelta(seconds=20.25)
    edfio.Edf(
        [],
        annotations=[edfio.EdfAnnotation(1.5, 2, "spike")],
        starttime=later.time(),
        recording=edfio.Recording(startdate=later.date()),
    ).write(tmp_path / "notes.edf")
    assert read_marks(tmp_path / "notes.edf", lasting()).annotations == (
        Annotation(21.75, 2, "spike"),
    )
    with pytest.raises(InputError, match="belong together"):
        read_marks(tmp_path / "notes.edf", lasting(start=datetime(2020, 1, 1)))


TEXTS = st.text(st.characters(codec="utf-8", exclude_characters="\0\x14\x15\ufeff")) | st.text(
    "=+-@' \t\r\n\",;n/a#"
)
SECONDS = st.floats(0, 3599).filter(lambda value: value == 0 or value > 1e-6)


@pytest.mark.parametrize(("suffix", "clock"), [("csv", 0), ("csv", 1), ("tsv", 1), ("edf", 0)])
@given(st.lists(st.builds(Annotation, SECONDS, SECONDS, TEXTS), max_size=4))
def test_marks_come_back_exactly(tmp_path_factory, suffix, clock, marks):
    path = tmp_path_factory.getbasetemp() / f"marks.{suffix}"
    recording = lasting(start=START.replace(microsecond=123456))
    marks.sort(key=lambda mark: mark.time_s)
    write_marks(path, marks, recording, clock)
    assert list(read_marks(path, recording).annotations) == marks


def test_a_label_is_never_a_formula(tmp_path):
    write_marks(tmp_path / "marks.csv", [Annotation(1, 0, "=1+1")], lasting())
    assert (tmp_path / "marks.csv").read_text() == "time_s,label,duration_s\n1.0,'=1+1,0.0\n"


@given(
    st.sampled_from(["", "time,label,end\n"]), st.text('0123456789.,;:\t\n"e-PM /a#') | st.text()
)
def test_any_text_is_read_or_refused(tmp_path_factory, header, text):
    with contextlib.suppress(InputError):
        marks = read(tmp_path_factory.getbasetemp(), header + text)
        assert all(np.isfinite(mark.time_s) and mark.duration_s >= 0 for mark in marks)
