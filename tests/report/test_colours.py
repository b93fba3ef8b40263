"""The colours as people with each kind of colour blindness see them."""

from itertools import combinations

import numpy as np
import pytest
from skimage.color import deltaE_ciede2000, rgb2lab

from eegview.gui import theme
from eegview.report import colours
from eegview.study.items import Group

# Machado, Oliveira and Fernandes (2009), at full severity, for linear RGB.
VISIONS = {
    "normal": np.eye(3),
    "protan": [[0.1523, 1.0526, -0.2049], [0.1145, 0.7863, 0.0992], [-0.0039, -0.0481, 1.0520]],
    "deutan": [[0.3673, 0.8606, -0.2280], [0.2801, 0.6725, 0.0474], [-0.0118, 0.0429, 0.9689]],
    "tritan": [[1.2555, -0.0767, -0.1788], [-0.0784, 0.9308, 0.1476], [0.0047, 0.6914, 0.3039]],
}
pytestmark = pytest.mark.parametrize("vision", VISIONS)


def seen(table, vision):
    stored = np.asarray(table) / 255
    light = np.where(stored <= 0.04045, stored / 12.92, ((stored + 0.055) / 1.055) ** 2.4)
    light = (light @ np.transpose(VISIONS[vision])).clip(0, 1)
    return rgb2lab(np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055))


def least_difference(table, vision):
    return min(deltaE_ciede2000(*pair) for pair in combinations(seen(table, vision), 2))


def table_of(*codes):
    return [colours.rgb(code) for code in codes]


def test_scales_of_size_run_one_way_in_lightness(vision):
    for table in (colours.HEAT, colours.LATENCY[::-1], colours.ENERGY[::-1]):
        assert (np.diff(seen(table[::15], vision)[:, 0]) > 0).all()


def test_sides_and_polarities_look_quite_unlike(vision):
    sides = [table_of(one.left, one.right) for one in (theme.LIGHT, theme.DARK)]
    assert min(least_difference(pair, vision) for pair in (*sides, colours.VOLTAGE[[0, -1]])) > 30


def test_kinds_of_voi_tissues_and_groups_can_be_told_apart(vision):
    groups = theme.group_colours([Group(str(number)) for number in range(6)])
    assert least_difference(table_of(*colours.VOIS.values()), vision) > 15
    assert least_difference(colours.TISSUES, vision) > 10
    # Groups are named wherever they are drawn, so colour is only their second cue.
    assert least_difference(table_of(*groups.values()), vision) > 7
