import pytest
from support.tracks import matched, person

from respiration_ros.tracking.smoothing import BoxSmoother


@pytest.mark.parametrize(("correlation", "x"), [(0.9, 21), (0.8, 40)])
def test_an_unchanged_body_gets_the_median_and_a_changed_one_the_newest_box(correlation, x):
    smoother = BoxSmoother()
    for earlier in (20, 21):
        smoother.add(person(earlier), matched(1), None)
    assert smoother.add(person(40), matched(correlation), None).chest.x == x


@pytest.mark.parametrize(("detected", "x"), [(24, 20), (25, 25)])
def test_the_current_box_stays_while_the_new_one_differs_only_by_jitter(detected, x):
    assert BoxSmoother().add(person(detected), matched(1), person(20)).chest.x == x
