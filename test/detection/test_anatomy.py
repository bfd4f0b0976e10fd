import pytest

from respiration_ros.core.records.box import Box
from respiration_ros.detection.anatomy import clipped_detection


@pytest.mark.parametrize(("rows", "chest"), [(56, Box(0, 50, 40, 6)), (55, Box())])
def test_a_sliver_of_a_chest_at_the_edge_is_left_out(rows, chest):
    found = clipped_detection(1.0, Box(10, 20, 20, 20), Box(), Box(0, 50, 40, 50), (rows, 100))
    assert found.chest == chest
