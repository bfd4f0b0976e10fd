import numpy as np
import pytest

from respiration_ros.core.records.box import Box
from respiration_ros.evaluation.box_metrics import average_precision, box_figures, matches

TRUE_BOX = Box(0, 0, 100, 100)


@pytest.mark.parametrize(("width", "precision"), [(50, 1), (49, 0)])
def test_a_match_takes_an_iou_of_a_half(width, precision):
    assert average_precision([[(0.9, Box(0, 0, width, 100))]], [[TRUE_BOX]]) == precision


def test_a_true_box_is_matched_only_by_the_highest_score():
    assert matches([[(0.6, TRUE_BOX), (0.9, TRUE_BOX)]], [[TRUE_BOX]]) == [(0.9, 1), (0.6, 0)]


def test_box_metrics_by_hand():
    one, other, stray = Box(0, 0, 10, 10), Box(50, 0, 10, 10), Box(0, 50, 10, 10)
    found, truth = (
        [[(0.9, one), (0.8, stray), (0.7, Box(52, 0, 10, 10))], []],
        [[one, other], [one]],
    )
    assert average_precision(found, truth) == pytest.approx((1 + 2 / 3) / 3)
    wanted = {"located": 2 / 3, "strays": 0.5, "iou": np.mean([1, 8 / 12]), "f1": 2 / 3}
    assert {key: box_figures(found, truth)[key] for key in wanted} == pytest.approx(wanted)
