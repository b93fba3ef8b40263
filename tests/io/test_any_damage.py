"""Whatever happens to a file, reading it gives a result or an InputError."""

import shutil
from contextlib import suppress
from datetime import datetime

import nibabel
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eegview.core.errors import InputError
from eegview.io.cohorts import read_cohort
from eegview.io.ecog_table import read_potentials
from eegview.io.images.reading import read_image
from eegview.io.labels import StoredChannel, resolve_channels
from eegview.io.recordings import open_recording
from eegview.study.own_montages import parse_montage
from tests.support import images, vendor_files

LABELS = ["Fp1", "C3", "T4"]
PIECES = st.one_of(
    st.binary(min_size=1, max_size=4),
    st.sampled_from(
        [
            b"\n",
            b"-1",
            b"0",
            b"99999999999",
            b"nan",
            b"1e999",
            b",",
            b";",
            b'"',
            b"=",
            b"\xff\xff\xff\x7f",
        ]
    ),
)


def samples_of(path):
    recording = open_recording(path)
    assert 0 < recording.rate_hz <= 1e6
    return recording.read(0, min(recording.duration_s, 0.1), range(len(recording.channels)))


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    folder, digital = tmp_path_factory.mktemp("sound"), np.arange(600).reshape(3, 200)
    markers = ["New Segment,,1,1,0,20240331140509000000", "Comment,spike,50,1,0"]
    vendor_files.save_brainvision(folder / "b.vhdr", digital, LABELS, 100, markers)
    blocks = [(datetime(2024, 3, 31, 14), digital)]
    vendor_files.save_nihon_kohden(folder / "n.EEG", blocks, LABELS, 100, [(1, b"spike")])
    volume = images.phantom(shape=(6, 5, 4))
    nibabel.save(nibabel.Nifti1Image(volume.data, volume.affine), folder / "i.nii")
    nibabel.save(nibabel.MGHImage(volume.data, volume.affine), folder / "i.mgh")
    images.write_dicom(folder / "dicom", images.dicom_slices(depths_mm=(0, 3, 6)))
    (folder / "cases.csv").write_text(
        "case,recording,voi,electrodes\nA,a.edf,v.nii,10-20\nB,b.edf,,\n"
    )
    (folder / "ecog.csv").write_text("name,potential_uv\nG1,-40.5\nG2,12\n")
    return folder


@pytest.mark.parametrize(
    ("damaged", "opened", "read", "places"),
    [
        ("b.vhdr", "b.vhdr", samples_of, (0, 360)),
        ("b.vmrk", "b.vhdr", samples_of, (50, 150)),
        ("n.EEG", "n.EEG", samples_of, (0x17FE, 0x1840)),
        ("n.EEG", "n.EEG", samples_of, (0x410, 0x418)),
        ("n.21E", "n.EEG", samples_of, (0, 40)),
        ("n.LOG", "n.EEG", samples_of, (0x410, 0x440)),
        ("i.nii", "i.nii", read_image, (0, 348)),
        ("i.mgh", "i.mgh", read_image, (0, 92)),
        ("dicom/IM0", "dicom", read_image, (132, 800)),
        ("cases.csv", "cases.csv", read_cohort, (0, 60)),
        ("ecog.csv", "ecog.csv", read_potentials, (0, 32)),
    ],
)
@settings(max_examples=40)
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused(
    sound, tmp_path_factory, damaged, opened, read, places, data
):
    folder = shutil.copytree(sound, tmp_path_factory.mktemp("damaged") / "copy")
    content = bytearray((folder / damaged).read_bytes())
    for offset, piece in data.draw(
        st.lists(st.tuples(st.integers(*places), PIECES), min_size=1, max_size=3)
    ):
        content[offset : offset + len(piece)] = piece
    (folder / damaged).write_bytes(content)
    refusal = None
    try:
        read(folder / opened)
    except InputError as error:
        refusal = str(error)
    assert refusal is None or opened.partition(".")[0] in refusal, "a refusal names the file"


@given(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(",;\t"),
    st.sampled_from([str, str.upper, str.title]),
    st.sampled_from(["", "Our cases\n", "\n\n"]),
    st.sampled_from(["\n", "\r\n", "\n\n"]),
)
def test_a_cohort_is_the_same_however_it_was_saved(
    tmp_path_factory, encoding, separator, case, title, end
):
    path = tmp_path_factory.mktemp("cohort") / "cases.csv"
    rows = [case("case,recording,voi"), "Müller,a b.edf,v.nii", "B,b.edf,"]
    path.write_bytes((title + end.join(rows).replace(",", separator)).encode(encoding))
    assert [(e.name, e.recording.name, e.voi and e.voi.name) for e in read_cohort(path)[0]] == [
        ("Müller", "a b.edf", "v.nii"),
        ("B", "b.edf", None),
    ]


@given(st.lists(st.text("EGFpTCAz0139-. Ref,\n(", max_size=12), min_size=1, max_size=5))
def test_any_labels_give_channels_and_any_montage_gives_pairs_or_a_refusal(texts):
    channels = resolve_channels([StoredChannel(text, 100, "uV", True) for text in texts])
    assert [channel.label for channel in channels] == texts
    with suppress(InputError):
        assert all(len(pair) == 2 for pair in parse_montage(" ".join(texts)))
