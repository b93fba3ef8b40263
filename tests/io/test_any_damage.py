"""Whatever happens to a file, reading it gives a result or an InputError."""

import gzip
import json
from contextlib import suppress
from datetime import UTC, datetime

import mne
import nibabel
import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from pydicom import uid

from eegview.core.errors import InputError
from eegview.io.cohorts import read_cohort
from eegview.io.ecog_table import read_potentials
from eegview.io.electrodes.contacts import read_contacts
from eegview.io.electrodes.reading import embedded_electrodes, read_electrodes
from eegview.io.freesurfer import read_subject
from eegview.io.images.reading import read_image
from eegview.io.labels import StoredChannel, resolve_channels
from eegview.io.recordings import open_recording
from eegview.study.own_montages import load_montages, parse_montage
from tests.support import images, vendor_files
from tests.support.damage import damaged

LABELS = ["Fp1", "C3", "T4"]
DIGITAL = np.arange(600).reshape(3, 200)
POSITIONS_M = {"Fp1": (-0.03, 0.08, 0.03), "C3": (-0.06, 0, 0.1), "T4": (0.08, 0, 0.03)}
FIDUCIALS_M = {"nasion": (0, 0.09, 0), "lpa": (-0.07, 0, 0), "rpa": (0.075, 0, 0)}


def samples_of(path):
    recording = open_recording(path)
    assert 0 < recording.rate_hz <= 1e6
    with suppress(InputError):
        embedded_electrodes(path)
    return recording.read(0, min(recording.duration_s, 0.1), range(len(recording.channels)))


def save_recordings(folder):
    markers = ["New Segment,,1,1,0,20240331140509000000", "Comment,spike,50,1,0"]
    vendor_files.save_brainvision(folder / "b.vhdr", DIGITAL, LABELS, 100, markers)
    start = datetime(2024, 3, 31, 14, tzinfo=UTC)
    vendor_files.save_nihon_kohden(folder / "n.EEG", [(start, DIGITAL)], LABELS, 100, [(1, b"a")])
    vendor_files.save_eeglab(folder / "e.set", DIGITAL, LABELS, 100, [("boundary", 50.5, 9.0)] * 2)
    vendor_files.save_egi(folder / "g.raw", DIGITAL, 100)
    vendor_files.save_mff(folder / "g.mff", np.ones((33, 4)), start)
    vendor_files.save_nicolet(folder / "c.data", DIGITAL, LABELS, 100)
    variables = {"Fs": 100, "channels": np.array(LABELS, object), "data": DIGITAL[:, :4]}
    scipy.io.savemat(folder / "m.mat", variables)
    scipy.io.savemat(folder / "z.mat", variables, do_compression=True)
    vendor_files.save_matlab_hdf5(folder / "h.mat", DIGITAL[:, :4], LABELS, 100)
    montage = mne.channels.make_dig_montage(POSITIONS_M, **FIDUCIALS_M, coord_frame="head")
    info = mne.create_info(LABELS, 100.0, "eeg").set_montage(montage)
    with mne.use_log_level("error"):
        mne.io.RawArray(DIGITAL[:, :4] * 1e-6, info).save(folder / "f_raw.fif")
        mne.EvokedArray(DIGITAL[:, :4] * 1e-6, info).save(folder / "f-ave.fif")
        montage.save(folder / "f-dig.fif")


def save_images(folder):
    volume = images.phantom(shape=(6, 5, 4))
    nibabel.save(nibabel.Nifti1Image(volume.data, volume.affine), folder / "i.nii")
    nibabel.save(nibabel.Nifti2Image(volume.data, volume.affine), folder / "i2.nii")
    nibabel.save(nibabel.MGHImage(volume.data, volume.affine), folder / "i.mgh")
    slices = images.dicom_slices(depths_mm=(0, 3, 6))
    images.write_dicom(folder / "dicom", slices)
    enhanced = images.as_enhanced(slices)
    enhanced.compress(uid.RLELossless)
    images.write_dicom(folder / "enhanced", [enhanced])
    for name in ("mri", "surf"):
        (folder / "subject" / name).mkdir(parents=True)
    (folder / "subject/mri/T1.mgz").write_bytes(gzip.compress((folder / "i.mgh").read_bytes()))
    tetrahedron = 9 * np.eye(4, 3), np.array([[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]])
    for side in ("lh", "rh"):
        nibabel.freesurfer.write_geometry(folder / f"subject/surf/{side}.white", *tetrahedron, "")


def save_tables(folder):
    (folder / "cases.csv").write_text(
        "case,recording,voi,electrodes\nA,a.edf,v.nii,10-20\nB,b.edf,,\n"
    )
    (folder / "ecog.csv").write_text("name,potential_uv\nG1,-40.5\nG2,12\n")
    rows = "".join("{}\t{}\t{}\t{}\n".format(name, *m) for name, m in POSITIONS_M.items())
    (folder / "sub-1_electrodes.tsv").write_text(f"name\tx\ty\tz\n{rows}")
    units = dict.fromkeys(("EEGCoordinateUnits", "iEEGCoordinateUnits"), "m")
    system = {**units, "AnatomicalLandmarkCoordinates": FIDUCIALS_M}
    (folder / "sub-1_coordsystem.json").write_text(json.dumps(system))


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    for save in (save_recordings, save_images, save_tables):
        save(folder)
    return folder


CASES = [
    ("b.vhdr", "b.vhdr", samples_of, (0, 360)),
    ("b.vmrk", "b.vhdr", samples_of, (50, 150)),
    ("n.EEG", "n.EEG", samples_of, (0x17FE, 0x1840)),
    ("n.EEG", "n.EEG", samples_of, (0x410, 0x418)),
    ("n.21E", "n.EEG", samples_of, (0, 40)),
    ("n.LOG", "n.EEG", samples_of, (0x410, 0x440)),
    ("e.set", "e.set", samples_of, None),
    ("g.raw", "g.raw", samples_of, (0, 40)),
    ("g.mff/signal1.bin", "g.mff", samples_of, (0, 20)),
    ("g.mff/epochs.xml", "g.mff", samples_of, None),
    ("c.head", "c.data", samples_of, None),
    ("m.mat", "m.mat", samples_of, None),
    ("z.mat", "z.mat", samples_of, None),
    ("h.mat", "h.mat", samples_of, None),
    ("f_raw.fif", "f_raw.fif", samples_of, None),
    ("f-ave.fif", "f-ave.fif", samples_of, None),
    ("f-dig.fif", "f-dig.fif", read_electrodes, None),
    ("i.nii", "i.nii", read_image, (0, 348)),
    ("i2.nii", "i2.nii", read_image, (0, 540)),
    ("i.mgh", "i.mgh", read_image, (0, 92)),
    ("dicom/IM0", "dicom", read_image, (132, 800)),
    ("enhanced/IM0", "enhanced", read_image, (132, 1400)),
    ("subject/surf/lh.white", "subject", read_subject, None),
    ("subject/mri/T1.mgz", "subject", read_subject, None),
    ("cases.csv", "cases.csv", read_cohort, (0, 60)),
    ("ecog.csv", "ecog.csv", read_potentials, (0, 32)),
    ("sub-1_coordsystem.json", "sub-1_electrodes.tsv", read_electrodes, None),
    ("sub-1_coordsystem.json", "sub-1_electrodes.tsv", read_contacts, (0, 60)),
]
# mffpy leaves its files for the garbage collector to close.
pytestmark = pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)


def test_the_files_are_sound_before_they_are_damaged(sound):
    assert all(read(sound / opened) for _, opened, read, _ in CASES)


@pytest.mark.parametrize(("name", "opened", "read", "places"), CASES)
@settings(max_examples=40)
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused(sound, name, opened, read, places, data):
    refusal = None
    with damaged(sound / name, data, places):
        try:
            read(sound / opened)
        except InputError as error:
            refusal = str(error)
    assert refusal is None or str(sound) in refusal, "a refusal names the file"
    assert refusal is None or "fit in memory" not in refusal, "it is refused before allocating"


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


@given(data=st.data())
def test_a_damaged_list_of_montages_is_read_or_refused(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "montages.json"
    path.write_text(json.dumps({"temporal": "Fp1-F7-T3, T3-Av"}))
    with pytest.MonkeyPatch.context() as patch, damaged(path, data), suppress(InputError):
        patch.setenv("EEGVIEW_STUDIES", str(path.parent))
        assert all(len(p) == 2 for text in load_montages().values() for p in parse_montage(text))
