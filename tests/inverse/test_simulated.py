import numpy as np
import pytest

from eegview.evaluation.explanation import explained_share
from eegview.evaluation.simulator import Protocol
from eegview.inverse.polarity import choose_pair, nrdm
from eegview.inverse.registry import METHODS
from tests.support.simulation import peak_errors_mm, simulator


@pytest.mark.parametrize("name", ["sloreta", "msp", "cmem", "vw-ssi"])
def test_the_median_error_is_within_8_mm_without_the_inverse_crime(name):
    parameters = {"samples": 1} if name == "vw-ssi" else {}
    assert np.median(peak_errors_mm(METHODS[name], range(9), parameters=parameters)) < 8


def test_a_trial_has_its_area_and_its_signal_to_noise_ratio():
    noisy, clean = (simulator().trial(Protocol(snr_db=db, noise="white"), 3) for db in (10, 200))
    assert noisy.sources.sizes[noisy.active].sum() == pytest.approx(400, abs=10)
    signal, noise = clean.average.data[:, 50], noisy.average.data - clean.average.data
    assert 10 * np.log10(np.mean(signal**2) / np.mean(noise**2)) == pytest.approx(10, abs=0.3)


def test_the_truth_is_not_the_model_that_is_inverted():
    errors = []
    for truth in ("same", "mismatched"):
        trial = simulator().trial(Protocol(snr_db=200, truth=truth), 0)
        field = simulator().lead_field("triangles").along_normals[:, :, 0] @ trial.currents_nam
        errors.append(nrdm(field - field.mean(), trial.average.data[:, 50]))
    assert errors[0] < 1e-4 < 0.02 < errors[1]


def test_the_polarity_is_that_of_the_dipoles_which_explain_the_field():
    trial = simulator().trial(Protocol(area_cm2=0.2, snr_db=60), 0)
    signed = trial.currents_nam
    signed[(trial.active[0] + 20000) % len(signed)] = 50
    assert choose_pair(simulator().problem(trial, "triangles"), signed).polarity == "min"


@pytest.mark.parametrize("name", ["msp", "cmem"])
def test_the_bayesian_currents_explain_the_field(name):
    problem = simulator().problem(simulator().trial(Protocol(), 1), "patches")
    estimate = METHODS[name].solve(problem, {})
    assert (
        explained_share(problem.data[:, problem.index], estimate.fitted[:, estimate.index_at(0)])
        > 0.8
    )
