import numpy as np
import pytest

from respiration_ros.learning.detectors.task import _keeps_label


@pytest.mark.parametrize(
    ("name", "width_inside", "is_kept"),
    [("head", 15, True), ("head", 13, False), ("chest", 4, True), ("chest", 3, False)],
)
def test_a_crop_must_keep_a_third_of_a_head_but_only_a_strip_of_a_chest(
    name, width_inside, is_kept
):
    assert _keeps_label(name, np.array([40, 40]), np.array([width_inside, 40])) is is_kept
