import numpy as np
import pytest
from scipy import stats
from sklearn.metrics import roc_auc_score

from eegview.evaluation.simulator import Protocol
from eegview.evaluation.statistics import bootstrap_p
from eegview.evaluation.trial_metrics import distance_of_local_maxima, sampled_roc, score
from tests.support.simulation import simulator


def test_the_truth_itself_scores_perfectly_and_its_mirror_image_does_not(head):
    trial = simulator().trial(Protocol(), 0)
    perfect = score(1.0 * (trial.currents_nam != 0), head, "triangles", trial)
    assert (perfect.peak_error_mm, perfect.auc, perfect.sd_mm, perfect.dle_mm, perfect.rmse) == (
        0,
        1,
        0,
        0,
        0,
    )
    assert perfect.extent_cm2 == pytest.approx(perfect.true_extent_cm2)
    distances_mm = np.linalg.norm(head.grid.positions_mm * (-1, 1, 1) - trial.centre_mm, axis=1)
    mirrored = score(1.0 * (distances_mm < 8), head, "grid", trial)
    assert (perfect.is_wrong_side, mirrored.is_wrong_side) == (False, True)
    assert mirrored.auc <= 0.5


def test_the_auc_is_scikit_learns_ties_included():
    is_true = np.arange(3000) < 300
    values = np.maximum(np.random.default_rng(0).normal(size=3000) + is_true, 0)
    assert sampled_roc(values, is_true, ~is_true)[0] == pytest.approx(
        roc_auc_score(is_true, values), abs=0.005
    )


def test_dle_takes_the_strongest_of_each_true_sources_neighbours():
    amplitudes, distances_mm = np.array([1.0, 3, 2, 1]), np.array([0.0, 4, 10, 2])
    assert distance_of_local_maxima(amplitudes, distances_mm, np.array([0, 0, 5, 5])) == 7


@pytest.mark.parametrize("shift", [0, 0.3])
def test_the_bootstrap_agrees_with_students_test_on_normal_data(shift):
    differences = np.random.default_rng(1).normal(shift, 1, 60)
    assert bootstrap_p(differences) == pytest.approx(
        stats.ttest_1samp(differences, 0).pvalue, abs=0.03
    )
