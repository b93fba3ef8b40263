import numpy as np
import pytest

from eegview.anatomy.volume import Volume
from eegview.evaluation.propagation import detection_rate, onset_latencies_s, peak_path
from eegview.evaluation.voi_metrics import Target, grade
from eegview.inverse.problem import Estimate
from tests.support.peer import loose_sources


def box(low_mm, size_mm):
    affine = np.eye(4)
    affine[:3, 3] = low_mm
    return Volume(np.ones(size_mm, bool), affine)


def test_the_metrics_follow_their_formulas(head):
    target = Target(box((-64, -25, -20), (11, 11, 11)), head)
    sources = loose_sources([(-60, -20, -15), (-50, -20, -15), (-24, -20, -15)])
    metrics = target.measure(np.array([2.0, 2, 1]), sources, (-47, -20, -15))
    assert metrics.le_mm == 7
    assert metrics.sd_mm == pytest.approx(np.sqrt((4 * 4**2 + 30**2) / 9))
    assert metrics.focality == pytest.approx(np.sqrt(8 / 9))
    assert metrics.extent_overlap == pytest.approx(1 / 3)
    assert "left 21" in metrics.areas
    assert [grade(mm) for mm in (4.9, 5, 15, 15.1)] == ["good", *["near miss"] * 2, "far miss"]


def test_the_same_brodmann_area_on_the_other_side_is_a_miss(head):
    target, sources = Target(box((-66, -28, -18), (9, 15, 9)), head), loose_sources([(0, 0, 0)])
    hits = [target.measure(np.ones(1), sources, (x, -22, -13)).is_hit for x in (-62, 62)]
    assert hits == [True, False]


def test_two_vois_are_apart_or_overlap(head):
    target = Target(box((0, 0, 0), (10, 10, 10)), head)
    assert target.against(box((15, 0, 0), (5, 5, 5))) == (6, 0)
    assert target.against(box((5, 0, 0), (10, 10, 10))) == (0, 0.5)


def test_a_travelling_bump_has_its_latencies_and_its_path():
    times_s, positions_mm = np.arange(5) / 100, np.array([[0.0, 0, 0], [20, 0, 0], [40, 0, 0]])
    estimate = Estimate(
        np.array([[0, 9, 4, 0, 0], [0, 2, 6, 10, 0], [0, 0, 0, 1, 1.0]]), times_s, ""
    )
    np.testing.assert_allclose(onset_latencies_s(estimate, 0.5), [0.01, 0.02, np.nan])
    assert [(t, mm[0]) for t, mm in peak_path(estimate, positions_mm)] == [(0.01, 0), (0.02, 20)]


def test_a_spike_detects_a_patch_by_covering_over_half_of_it():
    active = np.array([[1, 1, 0, 0], [1, 0, 0, 1], [0, 0, 0, 1], [1, 1, 1, 1]], bool)
    assert detection_rate(active, np.arange(3), np.ones(4)) == 0.5
