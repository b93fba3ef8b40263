import json
from contextlib import suppress

import mne
import msgspec
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eegview.anatomy.coregistration import fit_electrodes
from eegview.anatomy.electrodes import ElectrodeSet
from eegview.core.errors import InputError
from eegview.io.electrodes.contacts import read_contacts
from eegview.io.electrodes.reading import embedded_electrodes, read_electrodes
from tests.support.shared import shared_file

POINTS = {
    "Fp1": (-29.5, 83.25, 27.0),
    "Fp2": (30.5, 84.5, 26.5),
    "T3": (-80.5, -6.5, 31.5),
    "T4": (82.0, -5.5, 30.5),
    "Cz": (0.5, 9.5, 135.5),
    "O1": (-29.5, -92.5, 48.5),
    "EEG 007": (30.5, -93.5, 47.5),
}


def rows(form, unit_mm=1):
    return "".join(
        form.format(i=i, n=name, x=x / unit_mm, y=y / unit_mm, z=z / unit_mm) + "\n"
        for i, (name, (x, y, z)) in enumerate(POINTS.items(), 1)
    )


ENTRY = "<CapTrakElectrode><Name>{n}</Name><X>{x}</X><Y>{y}</Y><Z>{z}</Z></CapTrakElectrode>"
FILES = {
    "a.sfp": rows("{n}\t{x}  {y} {z}", 10),
    "eeglab.xyz": rows("{i}\t{x}\t{y}\t{z}\t   {n}"),
    "cartool.xyz": "7\t1\n" + rows("  {x}   {y}   {z}   {n}"),
    "a.pos": "7\n" + rows("{i}\t{n}\t{x}\t{y}\t{z}", 10),
    "old.elc": "# ASA\nUnitPosition\tmm\nNumberPositions=\t7\nPositions\n"
    + rows("{x} {y} {z}")
    + "Labels\n"
    + rows("{n}"),
    "new.elc": "UnitPosition m\nPositions\n" + rows("{n}:\t{x} {y} {z}", 1000),
    "a.bvct": '<?xml version="1.0"?>\n<BrainVisionCapTrakFileV1><CapTrakElectrodeList>\n'
    + rows(ENTRY)
    + "</CapTrakElectrodeList></BrainVisionCapTrakFileV1>",
    "a.tsv": "name\tx\ty\tz\timpedance\n" + rows("{n}\t{x}\t{y}\t{z}\t5", 1000),
    "reordered.csv": "My cap\nZ (cm),Y (cm),X (cm),Label\n" + rows("{z},{y},{x},{n}", 10),
    "german.csv": "Name;x;y;z\n" + rows("{n};{x};{y};{z}").replace(".", ","),
    "bare.csv": rows("{n},{x},{y},{z}"),
    "spaced.txt": "label y x z\n" + rows('"{n}" {y} {x} {z}'),
    "commas.txt": rows("{n} {x} {y} {z}").replace(".", ","),
}
FCSV = (
    "# Markups fiducial file version = 4.11\n# CoordinateSystem = {}\n"
    "# columns = id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label,desc,associatedNodeID\n"
    '1,30.5,12,-8,0,0,0,1,1,1,0,A1,"deep, left",\n2,35.5,12,-8,0,0,0,1,1,1,0,A2,,\n'
)


def written(folder, name, text, encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_millimetres(tmp_path, name, encoding):
    found = read_electrodes(written(tmp_path, name, FILES[name], encoding))
    assert list(found.positions_mm) == list(POINTS)
    assert np.allclose([*found.positions_mm.values()], [*POINTS.values()])
    assert found.standard_names["T3"] == "T7"
    assert found.is_measured
    assert not found.warnings
    assert msgspec.json.decode(msgspec.json.encode(found), type=ElectrodeSet) == found


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.sfp", rows("{n} {x} {y} {z} 5"), "line 1: this is not a name with three"),
        ("a.sfp", FILES["a.sfp"] + "Pz 1.5 2.5\n", "line 8"),
        ("a.sfp", FILES["a.sfp"] + "Cz 1.5 2.5 9\n", "Cz two positions"),
        ("a.sfp", rows("{n} {x} {y} {z}", 0.1), "size of a head"),
        ("a.xyz", FILES["cartool.xyz"].replace("7\t", "9\t"), "announces 9"),
        ("a.elc", FILES["old.elc"].replace("Cz\n", "").replace("T3\n", ""), "labels"),
        ("a.csv", "name,x,y,z\nCz,1,5,2,5,3,5\n", "more cells"),
        ("a.csv", FILES["german.csv"].replace("83,25", "8x"), "'8x' is not a number"),
        ("a.csv", FILES["bare.csv"].replace("83.25", "#REF!"), "line 1"),
        ("a.bvct", FILES["a.bvct"][:-9], "XML"),
        ("a.fif", "no FIF", "FIF"),
    ],
)
def test_bad_files_are_explained(tmp_path, name, text, cause):
    with pytest.raises(InputError, match=cause):
        read_electrodes(written(tmp_path, name, text))


def test_missing_positions_are_named(tmp_path):
    text = FILES["a.tsv"] + "EKG\tn/a\tn/a\tn/a\nPz\t0\t0\t0\n"
    found = read_electrodes(written(tmp_path, "a.tsv", text))
    assert list(found.positions_mm) == list(POINTS)
    assert found.warnings == ("a.tsv gives no position for EKG, Pz.",)


def test_a_spreadsheet_total_is_no_electrode(tmp_path):
    found = read_electrodes(written(tmp_path, "a.csv", FILES["bare.csv"] + "Total,4,-20,347\n"))
    assert list(found.positions_mm) == list(POINTS)
    assert "Line 8" in found.warnings[0]


def test_bids_units_yield_to_the_size_of_the_head():
    found = read_electrodes(shared_file("electrodes/sub-01_electrodes.tsv"))
    assert found.positions_mm["EEG002"] == pytest.approx((-0.436716, 112.529, 43.7836))
    assert found.fiducials_mm["lpa"][0] == pytest.approx(-72.421)
    assert "read in m." in found.warnings[0]


def test_landmarks_of_another_frame_are_left_out(tmp_path):
    system = {
        "EEGCoordinateSystem": "CapTrak",
        "AnatomicalLandmarkCoordinateSystem": "ACPC",
        "AnatomicalLandmarkCoordinates": {"NAS": [0, 1, 0], "LPA": [-1, 0, 0], "RPA": [1, 0, 0]},
    }
    written(tmp_path, "sub-1_coordsystem.json", json.dumps(system))
    found = read_electrodes(written(tmp_path, "sub-1_electrodes.tsv", FILES["a.tsv"]))
    assert not found.fiducials_mm
    assert "another frame" in found.warnings[0]


def test_polhemus_fiducials_are_averaged_and_the_shape_kept_apart():
    found = read_electrodes(shared_file("electrodes/sub-0001_headshape.pos"))
    assert list(found.positions_mm) == ["Cz", "Pz"]
    assert len(found.head_points_mm) == 241
    assert found.fiducials_mm["nasion"][0] == pytest.approx((95.9228188 + 97.6823213) / 2)


def test_polar_positions_agree_with_mne():
    path = shared_file("electrodes/eeglab_chan32.locs")
    expected = mne.channels.read_custom_montage(path, head_size=90).get_positions()["ch_pos"]
    found = read_electrodes(path)
    assert not found.is_measured
    assert np.allclose([found.positions_mm[k] for k in expected], [*expected.values()], atol=0.01)


def test_fif_montages_and_recordings(tmp_path):
    montage = mne.channels.make_dig_montage(
        {name: np.array(mm) / 1000 for name, mm in POINTS.items()},
        *([0, 0.1, 0], [-0.07, 0, 0], [0.075, 0, 0]),
        hsp=[[0, 0.1, 0.02]],
        coord_frame="head",
    )
    montage.save(tmp_path / "cap-dig.fif", verbose="error")
    raw = mne.io.RawArray(np.zeros((7, 9)), mne.create_info([*POINTS], 99, "eeg"), verbose="error")
    raw.save(tmp_path / "bare_raw.fif", verbose="error")
    raw.set_montage(montage).save(tmp_path / "cap_raw.fif", verbose="error")
    assert embedded_electrodes(tmp_path / "bare_raw.fif") is None
    for found in (
        read_electrodes(tmp_path / "cap-dig.fif"),
        embedded_electrodes(tmp_path / "cap_raw.fif"),
    ):
        assert np.allclose([found.positions_mm[k] for k in POINTS], [*POINTS.values()])
        assert found.fiducials_mm["rpa"] == pytest.approx((75, 0, 0))
        assert len(found.head_points_mm) == 1


def test_measured_brainvision_coordinates_are_taken(tmp_path):
    channels = "".join(f"Ch{i}={name},,1,µV\n" for i, name in enumerate(POINTS, 1))
    coordinates = ""
    for i, (x, y, z) in enumerate(POINTS.values(), 1):
        radius = np.linalg.norm([x, y, z])
        theta, phi = np.degrees([np.sign(x) * np.arccos(z / radius), np.arctan(y / x)])
        coordinates += f"Ch{i}={radius},{theta},{phi}\n"
    header = (
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nCodepage=UTF-8\n"
        "DataFile=a.eeg\nMarkerFile=a.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"
        "NumberOfChannels=7\nSamplingInterval=4000\n[Binary Infos]\nBinaryFormat=INT_16\n"
        f"[Channel Infos]\n{channels}[Coordinates]\n{coordinates}"
    )
    written(tmp_path, "a.eeg", "\0" * 140)
    written(tmp_path, "a.vmrk", "Brain Vision Data Exchange Marker File, Version 1.0\n")
    found = embedded_electrodes(written(tmp_path, "a.vhdr", header))
    assert np.allclose([found.positions_mm[k] for k in POINTS], [*POINTS.values()])
    assert not found.fiducials_mm


def test_looked_up_positions_in_a_recording_are_left_out():
    assert embedded_electrodes(shared_file("eeg/formats/eeglab_data.set")) is None


@pytest.mark.parametrize(("flag", "sign"), [("LPS", -1), ("1", -1), ("RAS", 1), ("0", 1)])
def test_slicer_contacts_follow_their_flag(tmp_path, flag, sign):
    assert read_contacts(written(tmp_path, "a.fcsv", FCSV.format(flag))) == (
        {"A1": (sign * 30.5, sign * 12, -8), "A2": (sign * 35.5, sign * 12, -8)},
        False,
        [],
    )


def test_bids_contacts_take_unit_and_space_from_their_own_sidecar(tmp_path):
    for space, unit in (("MNI152NLin2009cAsym", "m"), ("ACPC", "mm")):
        system = {"iEEGCoordinateSystem": space, "iEEGCoordinateUnits": unit}
        written(tmp_path, f"sub-1_space-{space}_coordsystem.json", json.dumps(system))
    text = "name\tx\ty\tz\tsize\nG1\t-0.05\t0.01\t0.02\t4\nG2\tn/a\tn/a\tn/a\t4\n"
    path = written(tmp_path, "sub-1_space-MNI152NLin2009cAsym_electrodes.tsv", text)
    assert read_contacts(path) == (
        {"G1": (-50, 10, 20)},
        True,
        [f"{path.name} gives no position for G2."],
    )


def test_contacts_in_a_table_follow_their_headings(tmp_path):
    def read(header):
        return read_contacts(written(tmp_path, "a.csv", f"{header}\nA1,30,12,-8\n"))

    assert read("label,l,p,s") == ({"A1": (-30, -12, -8)}, False, [])
    assert read("Contact,MNI x,MNI y,MNI z") == ({"A1": (30, 12, -8)}, True, [])
    shaft = written(tmp_path, "b.csv", "name,x,y,z,group\nLPS1,30,12,-8,LPS\n")
    assert read_contacts(shaft)[0] == {"LPS1": (30, 12, -8)}
    assert "taken as RAS" in read("name,x,y,z")[2][0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,mni_x,mni_y,mni_z,hemisphere\nA1,30,12,-8,L\n", "mirrored"),
        ("Exported in LPS\nname,x,y,z\nA1,30,12,-8\n", "LPS"),
        ("name,x,y,z\nA1,30,12,-8\n# in LPS\n", "LPS"),
        ("name,x,y,z,frame\nA1,30,12,-8,LPS\n", "LPS"),
        ("name,x,y,z,x,y,z\nA1,99,120,90,-30,12,-8\n", "heading x is ambiguous"),
        ("name x y z x y z\nA1 99 120 90 -30 12 -8\n", "heading x is ambiguous"),
        ("name,x_lps,y_lps,z_lps\nA1,30,12,-8\n", "LPS"),
        ("name,x,y,z\nA1,3,1.2,-1\nA2,3.5,1.2,-1\n", "may be cm"),
        ("name,x,y,z\nA1,30,12,-8\nA1,35,12,-8\n", "second position"),
    ],
)
def test_doubtful_contacts_are_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_contacts(written(tmp_path, "a.csv", text))


SAMPLES = FILES | {"a.fcsv": FCSV.format("LPS"), "a.locs": rows("{i} {x} 0.{i} {n}")}
DAMAGE = st.sampled_from([*'\n\t ,;:"#-.09e<²\0', "", "1e999", "nan", "0 0 0", "\nLPA 1 2 3\n"])


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(0, 999), st.integers(0, 30), DAMAGE), max_size=3))
def test_damaged_files_raise_only_input_errors(tmp_path_factory, name, edits):
    text = SAMPLES[name]
    for place, length, new in edits:
        place %= len(text) + 1
        text = text[:place] + new + text[place + length :]
    path = written(tmp_path_factory.getbasetemp(), name, text)
    for read in (read_electrodes, read_contacts):
        with suppress(InputError):
            read(path)


@given(
    st.dictionaries(
        st.sampled_from([*POINTS, "Nasion", "LPA", "RPA"]),
        st.tuples(*[st.sampled_from([-80, 0, 1, 90])] * 3),
        min_size=3,
    )
)
def test_degenerate_sets_raise_only_input_errors(tmp_path_factory, head, points):
    text = "".join("{},{},{},{}\n".format(name, *point) for name, point in points.items())
    with suppress(InputError):
        fit_electrodes(
            read_electrodes(written(tmp_path_factory.getbasetemp(), "a.csv", text)), head
        )
