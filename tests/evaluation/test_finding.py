import numpy as np

from eegview.evaluation.finding import describe_map


def blob(head, centre_mm):
    return np.exp(-np.sum((head.grid.positions_mm - centre_mm) ** 2, axis=1) / 900)


def test_a_map_is_named_by_side_lobe_and_region(head):
    finding = describe_map(blob(head, (-57.5, -15, -20)), head.grid, head)
    assert (finding.side, finding.region) == ("left", "middle temporal gyrus")
    assert finding.peak_mni_mm == (-57.5, -15, -20)
    assert finding.lobe_shares == (("temporal", 1.0),)
    assert not finding.side_is_doubtful


def test_the_side_is_doubted_at_the_midline_and_for_twin_peaks(head):
    twins = blob(head, (-57.5, -15, -20)) + 0.98 * blob(head, (57.5, -15, -20))
    for values in (twins, blob(head, (2.5, 0, 55))):
        assert describe_map(values, head.grid, head).side_is_doubtful
