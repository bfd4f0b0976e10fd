import pytest

from respiration_ros.core.records.box import Box
from respiration_ros.papers.trace import Trace


def test_the_jump_to_a_new_box_is_left_out():
    trace, first, second = Trace(), Box(0, 0, 9, 9), Box(5, 0, 9, 9)
    for index, (level, box) in enumerate([(10, first), (12, first), (50, second), (53, second)]):
        trace.add_level(index / 10, level, box)
    assert trace.levels(0.3)[:, 0] == pytest.approx([2, 2, 5])
