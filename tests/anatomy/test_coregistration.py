from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from eegview.anatomy.coregistration import fit_electrodes
from eegview.anatomy.electrodes import ElectrodeSet
from eegview.anatomy.shells import Shells
from eegview.anatomy.surface import Surface
from eegview.core.errors import InputError
from eegview.io.electrodes.reading import embedded_electrodes, read_electrodes
from eegview.io.electrodes.standard import LAYOUT_NAMES, standard_layout
from tests.support.shared import shared_file

CAP = [
    *(f"{row}{n}" for row in ("F", "C", "P") for n in (1, 2, 3, 4, 5, 6, "z")),
    *(f"{row}{n}" for row in ("FC", "CP") for n in (1, 2, 3, 4, 5, 6, "z")),
    *(f"{row}{n}" for row in ("AF", "F", "FT", "T", "TP", "P", "PO") for n in (7, 8)),
    *("Fp1", "Fp2", "Fpz", "O1", "O2", "Oz", "POz", "AFz"),
]
AXES = {
    "RAS": np.eye(3),
    "ALS": np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]]),
    "LPS": np.diag([-1, -1, 1]),
    "RSP": np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]]),
}
LEFT_HANDED = np.diag([-1, 1, 1])


@pytest.fixture(scope="module")
def patient(head):
    """Smaller and narrower than the template, and tilted in the scanner."""
    linear = Rotation.from_euler("xyz", [20, -8, 10], degrees=True).as_matrix() * [0.85, 0.92, 0.9]

    def moved(points):
        return points @ linear.T + [12, 40, -55]

    return replace(
        head,
        is_template=False,
        shells=Shells(
            *(Surface(moved(s.vertices_mm), s.triangles) for s in head.shells.inside_out)
        ),
        electrodes_mm={k: moved(v) for k, v in head.electrodes_mm.items()},
        fiducials_mm={k: moved(v) for k, v in head.fiducials_mm.items()},
    )


def digitised(head, axes=AXES["ALS"], fiducials=True, names=True, standoff_mm=0.0):
    """The cap with 1 mm of noise, and the fiducials with 2 mm."""
    random = np.random.default_rng(1)
    places, normals = head.shells.scalp.project(np.array([head.electrodes_mm[k] for k in CAP]))

    def stored(point, noise_mm):
        return tuple(axes @ (point + random.normal(0, noise_mm, 3)) + [200, -30, 70])

    return ElectrodeSet(
        "cap",
        {k: stored(p, 1) for k, p in zip(CAP, places + standoff_mm * normals, strict=True)},
        {k: k for k in CAP if names},
        {k: stored(p, 2) for k, p in head.fiducials_mm.items() if fiducials},
    )


def errors_mm(fit, head):
    return np.array([np.linalg.norm(fit.positions_mm[k] - head.electrodes_mm[k]) for k in CAP])


def exchanged(points, *pairs):
    return points | {a: points[b] for pair in pairs for a, b in (pair, pair[::-1])}


@pytest.mark.parametrize("axes", AXES)
@pytest.mark.parametrize("basis", ["fiducials", "named", "shape"])
def test_a_measured_cap_returns_to_its_place(patient, axes, basis):
    fit = fit_electrodes(
        digitised(patient, AXES[axes], basis == "fiducials", basis == "named"), patient
    )
    assert basis in fit.method
    assert errors_mm(fit, patient).mean() < 3
    assert np.allclose(fit.transform[:3, :3] @ fit.transform[:3, :3].T, np.eye(3))
    assert fit.scale == pytest.approx(1)
    assert (
        np.abs(patient.shells.scalp.depth_mm(np.array([*fit.positions_mm.values()]))).max() < 0.01
    )
    assert len(fit.warnings) == (basis == "shape")


def test_thick_electrodes_do_not_pull_the_cap_down(patient):
    fit = fit_electrodes(digitised(patient, standoff_mm=5), patient)
    assert errors_mm(fit, patient).mean() < 3
    assert np.median([*fit.residuals_mm.values()]) == pytest.approx(5, abs=1)


def test_a_small_cap_is_scaled_on_the_template_only(head):
    small = digitised(head, 0.75 * AXES["ALS"])
    fit = fit_electrodes(small, head)
    assert fit.scale == pytest.approx(1 / 0.75, abs=0.02)
    assert errors_mm(fit, head).mean() < 3
    with pytest.raises(InputError, match=r"0\.7\d times the size"):
        fit_electrodes(small, replace(head, is_template=False))


def test_a_cap_of_a_somewhat_smaller_head_is_warned_of(patient):
    fit = fit_electrodes(digitised(patient, 0.9 * AXES["ALS"]), patient)
    assert "times the size" in fit.warnings[0]


@pytest.mark.parametrize("source", ["fiducials", "named", "shape", "10-20", "egi-128"])
def test_raising_the_nasion_turns_the_cap_backwards(patient, source):
    cap = digitised(patient, fiducials=source == "fiducials", names=source == "named")
    cap = standard_layout(source) if source in LAYOUT_NAMES else cap
    standard, nasion = patient.electrodes_mm, patient.fiducials_mm["nasion"]
    up, back = standard["Fpz"] - nasion, standard["CPz"] - standard["FCz"]
    raised = {"nasion": tuple(nasion + 15 * up / np.linalg.norm(up))}
    before, after = (fit_electrodes(cap, patient, f).positions_mm["Cz"] for f in (None, raised))
    assert (after - before) @ back / np.linalg.norm(back) > 3


@pytest.mark.parametrize(("fiducials", "names"), [(True, True), (True, False), (False, True)])
def test_left_handed_axes_are_refused(patient, fiducials, names):
    with pytest.raises(InputError, match="mirrored"):
        fit_electrodes(digitised(patient, LEFT_HANDED, fiducials, names), patient)


@pytest.mark.parametrize("axes", [AXES["RAS"], LEFT_HANDED])
def test_swapped_ears_are_refused_even_where_the_axes_hide_them(patient, axes):
    cap = digitised(patient, axes)
    with pytest.raises(InputError, match="mirrored"):
        fit_electrodes(
            replace(cap, fiducials_mm=exchanged(cap.fiducials_mm, ("lpa", "rpa"))), patient
        )


def test_swapped_ears_on_the_head_are_refused(patient):
    with pytest.raises(InputError, match="mirrored"):
        fit_electrodes(digitised(patient), patient, exchanged(patient.fiducials_mm, ("lpa", "rpa")))


@pytest.mark.parametrize("layout", ["egi-256", "biosemi-128"])
def test_a_numbered_net_tells_its_sides_without_fiducials(patient, tmp_path, layout):
    true = fit_electrodes(standard_layout(layout), patient).positions_mm

    def stored(axes):
        path = tmp_path / "net.sfp"
        path.write_text("".join("{} {} {} {}\n".format(k, *axes @ p) for k, p in true.items()))
        return read_electrodes(path)

    fit = fit_electrodes(stored(AXES["LPS"]), patient)
    assert np.mean([np.linalg.norm(fit.positions_mm[k] - p) for k, p in true.items()]) < 3
    with pytest.raises(InputError, match="mirrored"):
        fit_electrodes(stored(LEFT_HANDED), patient)


@pytest.mark.parametrize("fiducials", [True, False])
def test_single_faults_are_named_and_spoil_nothing_else(patient, fiducials):
    cap = digitised(patient, fiducials=fiducials)
    positions = exchanged(cap.positions_mm, ("T7", "T8"), ("Fz", "Pz"))
    positions["Cz"] = tuple(np.add(positions["Cz"], [0, 0, 30]))
    fit = fit_electrodes(replace(cap, positions_mm=positions), patient)
    sides, names, scalp = fit.warnings
    assert "wrong side" in sides
    assert "T7, T8." in sides
    assert all(label in names for label in ("Fz", "Pz"))
    assert "Cz" in scalp
    assert np.median(errors_mm(fit, patient)) < 3


def test_an_electrode_off_the_head_is_refused(patient):
    cap = digitised(patient)
    with pytest.raises(InputError, match="not on the head: X1"):
        fit_electrodes(replace(cap, positions_mm=cap.positions_mm | {"X1": (900, 0, 0)}), patient)


def test_a_sphere_without_names_or_fiducials_is_refused(head):
    with pytest.raises(InputError, match="which way it faces"):
        fit_electrodes(replace(standard_layout("biosemi-128"), fiducials_mm={}), head)


@pytest.mark.parametrize("name", LAYOUT_NAMES)
def test_standard_layouts_fit_without_complaint(patient, name):
    layout = standard_layout(name)
    fit = fit_electrodes(layout, patient)
    assert not fit.warnings
    assert np.linalg.det(fit.transform) > 0
    for label, standard in layout.standard_names.items():
        assert np.linalg.norm(fit.positions_mm[label] - patient.electrodes_mm[standard]) < 15


@pytest.mark.parametrize(
    ("name", "label", "standard"),
    [("egi-256", "E59", "C3"), ("egi-128", "E104", "C4"), ("biosemi-128", "D23", "T7")],
)
def test_numbered_layouts_land_at_their_usual_equivalents(head, name, label, standard):
    position = fit_electrodes(standard_layout(name), head).positions_mm[label]
    assert np.linalg.norm(position - head.electrodes_mm[standard]) < 15


@pytest.mark.parametrize(
    ("name", "label", "standard"),
    [
        ("eeg/somatosensory-electrodes.tsv", "C3", "C3"),
        ("electrodes/eeglab_chan32.locs", "T8", "T8"),
        ("electrodes/sub-0001_headshape.pos", "Pz", "Pz"),
        ("electrodes/sub-01_electrodes.tsv", "EEG004", "AF7"),
    ],
)
def test_public_files_fit_the_template(head, name, label, standard):
    fit = fit_electrodes(read_electrodes(shared_file(name)), head)
    assert np.linalg.norm(fit.positions_mm[label] - head.electrodes_mm[standard]) < 25
    assert all("ECG" in warning for warning in fit.warnings)


def test_the_positions_inside_a_recording_fit_the_template(head):
    fit = fit_electrodes(embedded_electrodes(shared_file("meg/audvis-ave.fif.gz")), head)
    assert fit.positions_mm["EEG 001"][0] < -20
    assert fit.head_points_mm.shape == (78, 3)
    assert max(fit.residuals_mm.values()) < 8
