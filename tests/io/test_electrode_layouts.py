import mne
import numpy as np
import pytest

from eegview.anatomy.electrodes import ElectrodeSet
from eegview.io.electrodes.matching import match_sites, standard_names_of
from eegview.io.electrodes.standard import guess_layout, standard_layout
from eegview.io.labels import StoredChannel, resolve_channels


def sites(*labels):
    return [c.site for c in resolve_channels([StoredChannel(k, 1, "µV", True) for k in labels])]


def labelled(*labels):
    return ElectrodeSet("cap", dict.fromkeys(labels, (0, 0, 0)), standard_names_of(labels))


def series(stems, count):
    return [f"{stem}{n}" for stem in stems for n in range(1, count + 1)]


@pytest.mark.parametrize("name", ["GSN-HydroCel-257", "GSN-HydroCel-32", "biosemi64"])
def test_layouts_agree_with_mne(name):
    expected = mne.channels.make_standard_montage(name).get_positions()["ch_pos"]
    layout = standard_layout(name)
    ours, theirs = np.array([layout.positions_mm[k] for k in expected]), [*expected.values()]
    assert np.allclose(ours / np.linalg.norm(ours), theirs / np.linalg.norm(theirs), atol=1e-6)
    assert ("C3" in layout.standard_names) == (name == "biosemi64")


def test_biosemi_keeps_the_half_degrees_that_mne_drops():
    x, y, z = standard_layout("biosemi-128").positions_mm["A2"]
    assert (x, np.degrees(np.arctan2(-y, z))) == pytest.approx((0, 11.5))


@pytest.mark.parametrize(
    ("labels", "layout"),
    [
        ([*series("E", 257), "ECG"], "egi-256"),
        ([f"EEG {label}" for label in series("E", 124)], "egi-128"),
        (series("ABCD", 32), "biosemi-128"),
        (series("ABCDEFGH", 32), "biosemi-256"),
        (series("AB", 32), None),
        (series("E", 200), None),
        (series(["EEG "], 128), None),
        (["Fp1", "C3", "A1"], None),
    ],
)
def test_only_unmistakable_labels_name_a_layout(labels, layout):
    assert guess_layout(labels) == layout


def test_sites_match_by_name_and_never_by_order():
    cap = labelled("FP1", "EEG T7", "FT9", "T1", "E2", "EEG001", "003", "X9")
    found = match_sites(cap, sites("EEG 001", "EEG002", "E3", "EEG Fp1-REF", "T3", "T1", "Pz"))
    assert found == {
        **{"001": "EEG001", "EEG002": "E2", "E3": "003"},
        **{"Fp1": "FP1", "T7": "EEG T7", "FT9": "T1"},
    }
    assert not match_sites(labelled("E1", "EEG001"), sites("EEG 001"))


def test_a_count_is_not_a_place():
    assert not match_sites(standard_layout("biosemi-128"), sites("C3", "C4", "A1"))
    assert not match_sites(standard_layout("10-05"), sites(*series("ABCD", 32)))
    assert len(match_sites(standard_layout("biosemi-128"), sites(*series("ABCD", 32)))) == 128


def test_the_vertex_of_an_egi_net_matches_under_its_number():
    assert match_sites(standard_layout("egi-128"), sites(*series("E", 129)))["E129"] == "Cz"
    assert "E129" not in match_sites(standard_layout("egi-128"), sites(*series("E", 256)))
