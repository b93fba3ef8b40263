import mne
import numpy as np
import pytest

from eegview.anatomy.surface import Surface, unit_sphere
from eegview.core.errors import InputError
from eegview.forward.meg import meg_lead_field, sarvas_lead_field
from eegview.io.recordings import open_recording
from tests.support.peer import loose_sources
from tests.support.shared import shared_file

CENTRE_MM = np.array([0.0, 0, 45])
SOURCES = loose_sources(CENTRE_MM + np.random.default_rng(0).uniform(-38, 38, (30, 3)))


@pytest.fixture(scope="module")
def path():
    return shared_file("meg/audvis-ave.fif.gz")


@pytest.fixture(scope="module")
def coils(path):
    return open_recording(path).meg.coils


def shell(radii_mm, level=3):
    ball = unit_sphere(level)
    return Surface(CENTRE_MM + ball.vertices_mm * radii_mm, ball.triangles)


def mne_gain(path, conductor):
    info = mne.io.read_info(path, verbose="error")
    places = {"rr": SOURCES.positions_mm / 1000, "nn": np.tile([0.0, 0, 1], (30, 1))}
    sources = mne.setup_volume_source_space(pos=places, verbose="error")
    same = mne.transforms.Transform("head", "mri")
    forward = mne.make_forward_solution(info, same, sources, conductor, eeg=False, verbose="error")
    units = np.where(np.array(forward["info"].get_channel_types()) == "mag", 1e6, 1e4)
    return forward["sol"]["data"].reshape(306, -1, 3) * units[:, None, None]


def errors(gain, reference):
    return np.linalg.norm(gain - reference, axis=(0, 2)) / np.linalg.norm(reference, axis=(0, 2))


def test_sarvas_is_mnes_sphere(path, coils):
    theirs = mne_gain(path, mne.make_sphere_model(CENTRE_MM / 1000, None, verbose="error"))
    assert errors(sarvas_lead_field(CENTRE_MM, coils, SOURCES).gain, theirs).max() < 1e-4


def test_the_shell_on_a_sphere_is_sarvas(coils):
    exact = sarvas_lead_field(CENTRE_MM, coils, SOURCES).gain
    assert errors(meg_lead_field(shell(75, 4), coils, SOURCES).gain, exact).max() < 0.01


def test_the_shell_is_mnes_on_an_ellipsoid(path, coils):
    inner = shell(np.array([66, 84, 70]))
    surface = {"rr": inner.vertices_mm.copy(), "tris": inner.triangles.copy()}
    model = mne.bem._surfaces_to_bem([surface], [1], [0.3])
    theirs = mne_gain(path, mne.make_bem_solution(model, verbose="error"))
    assert errors(meg_lead_field(inner, coils, SOURCES).gain, theirs).max() < 0.01


def test_sensors_within_the_head_are_refused(coils):
    with pytest.raises(InputError, match="within the head"):
        meg_lead_field(shell(125), coils, SOURCES)
