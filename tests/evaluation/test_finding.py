import numpy as np

from eegview.evaluation.finding import Finding, describe_map, with_members
from eegview.evaluation.simulated_eeg import grow_patch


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


def test_most_members_name_the_lobe_and_a_dissenter_contests_it():
    def at(lobe, x_mm, side="right"):
        place = (x_mm, 0, 0)
        return Finding(place, place, place, side, f"{lobe} gyrus", "", ((lobe, 1.0),), False)

    three = dict.fromkeys("abc", at("temporal", 60))
    near, far, across = at("insular", 45), at("insular", 25), at("temporal", -2, "left")
    found = [
        with_members(at("insular", 40), three | {"d": fourth}) for fourth in (near, far, across)
    ]
    assert {(one.lobe, one.region) for one in found} == {("temporal", "temporal gyrus")}
    assert [one.is_contested for one in found] == [False, True, True]


def test_the_peak_of_a_plateau_is_its_middle_whatever_the_ripple(head):
    sources = head.triangle_sources
    patch, values = grow_patch(sources, 5000, 1500), np.zeros(len(sources.sizes))
    values[patch] = np.linspace(0.98, 1, len(patch))
    peak_mm, rim_mm = describe_map(values, sources, head).peak_mm, sources.positions_mm[patch[-1]]
    centre_mm = np.average(sources.positions_mm[patch], 0, sources.sizes[patch])
    assert np.linalg.norm(centre_mm - peak_mm) < np.linalg.norm(centre_mm - rim_mm) / 2
