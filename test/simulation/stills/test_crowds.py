import numpy as np
import pytest

from respiration_ros.core.records.box import Box
from respiration_ros.simulation.stills.crowds import _is_visible


@pytest.mark.parametrize(("covered_columns", "is_visible"), [(0, True), (6, True), (7, False)])
def test_a_box_keeps_its_label_until_about_two_thirds_are_covered(covered_columns, is_visible):
    occluded = np.zeros((20, 20, 1), bool)
    occluded[:, :covered_columns] = True
    assert _is_visible(Box(0, 0, 10, 10), occluded) is is_visible
