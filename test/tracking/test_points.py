import numpy as np
import pytest
from support.tracks import person, picture

from respiration_ros.tracking.points import FlowImage, PointFollower


@pytest.mark.parametrize(("places", "shift"), [((66,), 6), ((60,), 0), ((None, 66), 0)])
def test_points_go_with_a_moving_body_but_not_with_an_occluder(places, shift):
    first, follower = FlowImage(picture(0, 60)), PointFollower()
    follower.seed(first, [person(60).chest], None)
    found = follower.update(first, FlowImage(picture(0.1, *places)), 0.1)
    assert found == pytest.approx(np.array([shift, 0]), abs=0.5)
    assert follower.is_locked_on == bool(shift)
