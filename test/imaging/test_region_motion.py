import numpy as np
import pytest
from support.textures import texture

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Subject
from respiration_ros.imaging.region_motion import MIN_MATCH, RegionMotion


def test_a_part_that_is_not_found_again_keeps_the_expected_shift():
    person = Subject(1, face=Box(130, 20, 44, 44), chest=Box(120, 110, 60, 60))
    later = np.roll(texture(1, 2), 8, axis=1)
    later[:90] = texture(2, 2)[:90]
    motion = RegionMotion(texture(1, 2), person).motion_to(later, expected=np.array([3.0, 0]))
    assert motion.head_match < MIN_MATCH < motion.trunk_match
    assert motion.head_shift.tolist() == [3, 0]
    assert motion.trunk_shift == pytest.approx([8, 0], abs=0.5)
