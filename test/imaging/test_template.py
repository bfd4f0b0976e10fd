import numpy as np
import pytest
from support.textures import texture

from respiration_ros.core.records.box import Box
from respiration_ros.imaging.template import Template

BOX = Box(130, 60, 48, 48)


def test_a_shifted_part_is_found_again():
    shift, match = Template(texture(1), BOX).find(np.roll(texture(1), (-5, 9), (0, 1)), np.zeros(2))
    assert shift == pytest.approx([9, -5], abs=0.5)
    assert match > 0.9


def test_a_part_without_detail_matches_nothing():
    shift, match = Template(np.zeros((180, 320), "f4"), BOX).find(texture(1), np.array([2.0, 3.0]))
    assert (shift.tolist(), match) == ([2, 3], 0)
