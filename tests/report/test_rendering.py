import numpy as np
import pytest

from eegview.report.camera import VIEWS, Camera, view_axes
from eegview.report.rendering import balls, render, side_letters

SIZE = (200, 160)
RED, BLUE = (255, 0, 0), (0, 0, 255)


def camera(view):
    return Camera(view_axes(view), np.zeros(3), 160.0)


@pytest.mark.parametrize("view", VIEWS)
def test_no_view_is_mirrored(view):
    assert np.linalg.det(camera(view).turned(0.3, -0.7).axes) == pytest.approx(1)


@pytest.mark.parametrize(("view", "left_is_at"), [("Above", -1), ("Back", -1), ("Front", 1)])
def test_the_letter_l_stands_by_what_is_left(view, left_is_at):
    centres_mm = np.array([[-50.0, 0, 0], [50, 0, 0]])
    image = render([balls(centres_mm, 10, np.array([RED, BLUE]))], camera(view), SIZE).image
    assert np.sign(np.nonzero(image[..., 0])[1].mean() - 100) == left_is_at
    letters = {letter: x for letter, x, _ in side_letters(centres_mm, camera(view), SIZE)}
    assert np.sign(letters["L"] - 100) == left_is_at == -np.sign(letters["R"] - 100)


def test_the_near_ball_hides_the_far_one_and_is_picked():
    layer = balls(np.array([[0.0, 0, -30], [0, 0, 30]]), 20, np.array([RED, BLUE]))
    drawn = render([layer], camera("Above"), SIZE)
    assert not drawn.image[..., 0].any()
    assert np.count_nonzero(drawn.image[..., 2]) == pytest.approx(np.pi * 20**2, rel=0.03)
    np.testing.assert_allclose(drawn.place_at(112, 80), (12, 0, 46), atol=0.5)
    assert drawn.place_at(0, 0) is None
