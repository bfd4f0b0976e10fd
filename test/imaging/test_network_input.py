import pytest

from respiration_ros.core.records.box import Box
from respiration_ros.imaging.network_input import quarter_turns


@pytest.mark.parametrize(("x", "y", "turns"), [(60, 0, 0), (100, 60, 1), (40, 100, 2), (0, 40, 3)])
def test_the_turns_put_the_face_above_the_chest(x, y, turns):
    assert quarter_turns(Box(x, y, 10, 10), Box(50, 50, 10, 10)) == turns
