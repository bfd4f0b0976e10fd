import pytest

from respiration_ros.core.records.box import Box
from respiration_ros.evaluation.box_metrics import average_precision, matches

TRUE_BOX = Box(0, 0, 100, 100)


@pytest.mark.parametrize(("width", "precision"), [(50, 1), (49, 0)])
def test_a_match_takes_an_iou_of_a_half(width, precision):
    assert average_precision([[(0.9, Box(0, 0, width, 100))]], [[TRUE_BOX]]) == precision


def test_a_true_box_is_matched_only_by_the_highest_score():
    assert matches([[(0.6, TRUE_BOX), (0.9, TRUE_BOX)]], [[TRUE_BOX]]) == [(0.9, 1), (0.6, 0)]
