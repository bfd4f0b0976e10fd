import numpy as np
import pytest

from respiration_ros.motion.surroundings import SceneMotion


def test_a_zoom_about_the_corner_is_a_shift_and_a_zoom_elsewhere():
    motion = SceneMotion(np.array([0, 0, 0, 0.01]))
    assert motion.camera_at(np.array([200, 100]), 50) == pytest.approx([2, 1, 0, 0.5])
