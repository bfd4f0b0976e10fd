import numpy as np
import pytest

from respiration_ros.imaging.rotated_crop import RotatedCrop


@pytest.mark.parametrize(("angle", "mirrored"), [(0, False), (0.4, True), (np.pi / 2, False)])
def test_a_window_and_its_points_agree(angle, mirrored):
    image = np.zeros((300, 400), np.float32)
    image[116:124, 246:254] = 1
    window = RotatedCrop(np.array([220, 140]), 200, angle, mirrored)
    shown = window.crop(image, 50)
    y, x = (np.indices(shown.shape) * shown).sum(axis=(1, 2)) / shown.sum() + 0.5
    assert window.to_image(np.array([x, y]) / 50) == pytest.approx([250, 120], abs=0.7)
    assert window.to_shares(np.array([250, 120])) * 50 == pytest.approx([x, y], abs=0.2)
