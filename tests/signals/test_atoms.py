import numpy as np
import pytest

from eegview.signals.analysis_window import ding_window
from eegview.signals.atoms.atom import Atom
from eegview.signals.atoms.energy_map import energy_map
from eegview.signals.atoms.pursuit import decompose
from eegview.signals.atoms.suggest import spike_like
from eegview.signals.atoms.svd import svd_components
from eegview.signals.recording import Site, Stretch

TIMES_S = 100 + np.arange(1024) / 256
SPIKE = Atom(101.237, 0.071, 7.3, 0.6, (80.0, -30.0, 55.0), 0.5)
SPINDLE = Atom(102.9, 0.62, 12.7, -1.1, (-9.0, 20.0, 4.0), 0.5)


def drawn(*atoms):
    return sum(np.outer(atom.amplitudes_uv, atom.waveform(TIMES_S)) for atom in atoms)


@pytest.mark.parametrize("gain", [1, -1e-9])
def test_atoms_off_the_grid_are_recovered(gain):
    found = decompose(Stretch(100, 256, gain * drawn(SPIKE, SPINDLE)), 2)
    for atom, true in zip(found, (SPIKE, SPINDLE), strict=True):
        assert atom.time_s == pytest.approx(true.time_s, abs=1e-3)
        assert (atom.scale_s, atom.frequency_hz) == pytest.approx(
            (true.scale_s, true.frequency_hz), rel=0.02
        )
        np.testing.assert_allclose(drawn(atom) / gain, drawn(true), atol=0.3)


def test_the_shares_are_the_energy_that_the_formula_takes_out():
    data = np.random.default_rng(0).normal(size=(3, len(TIMES_S)))
    found = decompose(Stretch(100, 256, data), 20)
    left = np.sum((data - drawn(*found)) ** 2) / np.sum(data**2)
    assert sum(atom.energy_share for atom in found) == pytest.approx(1 - left)


def test_silence_has_no_atoms():
    assert decompose(Stretch(0, 256, np.zeros((3, 100))), 5) == []


def test_a_spike_is_suggested_and_a_spindle_or_a_blink_is_not():
    blink = Atom(103.5, 0.15, 2.0, 0.0, (20.0, 300.0, 40.0), 0.1)
    sites = [Site("T8", "T8"), Site("Fp1", "Fp1"), Site("P8", "P8")]
    assert spike_like([SPIKE, SPINDLE, blink], sites) == [True, False, False]


def test_the_map_holds_the_energy_where_the_atom_is():
    frequencies_hz = np.arange(0, 64, 0.1)
    density = energy_map([SPINDLE], TIMES_S, frequencies_hz)
    row, column = np.unravel_index(density.argmax(), density.shape)
    assert (frequencies_hz[row], TIMES_S[column]) == pytest.approx((12.7, 102.9), abs=0.01)
    assert density.sum() * 0.1 / 256 == pytest.approx(0.5, rel=0.01)


def test_svd_components_are_numpys():
    data = drawn(SPIKE, SPINDLE)
    left, strengths, right = np.linalg.svd(data, full_matrices=False)
    first = svd_components(Stretch(100, 256, data), 2)[0]
    expected = strengths[0] * np.outer(left[:, 0], right[0])
    np.testing.assert_allclose(np.outer(first.amplitudes_uv, first.course), expected, atol=1e-9)


def test_dings_window_is_the_half_width_of_a_bursts_power():
    times_s = np.arange(-500, 501) / 500
    burst = np.exp(-0.5 * (times_s / 0.1) ** 2) * np.cos(2 * np.pi * 30 * times_s)
    half_s = 0.1 * np.sqrt(np.log(2))
    window_s = ding_window(np.outer([1, -1], burst), times_s, 0.0)
    assert window_s == pytest.approx((-half_s, half_s), abs=0.003)
