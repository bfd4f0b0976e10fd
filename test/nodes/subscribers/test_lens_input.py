from math import nan

import pytest
from sensor_msgs.msg import CameraInfo

from respiration_ros.imaging.lens import Lens
from respiration_ros.nodes.subscribers.lens_input import to_lens

DISTORTION = (0.1, 0.0, 0.0, 0.0, 0.0)


def camera_info(focal=200.0, d=DISTORTION):
    return CameraInfo(
        width=320,
        height=240,
        distortion_model="plumb_bob",
        d=d,
        k=[focal, 0.0, 160.0, 0.0, focal, 120.0, 0.0, 0.0, 1.0],
        p=[150.0, 0.0, 161.0, 0.0, 0.0, 150.0, 121.0, 0.0, 0.0, 0.0, 1.0, 0.0],
    )


def test_a_rectified_image_takes_the_projection_and_has_no_distortion():
    raw, rectified = (to_lens(camera_info(), is_rectified=flag) for flag in (False, True))
    assert raw == Lens((320, 240), (200, 200), (160, 120), DISTORTION, False)
    assert rectified == Lens((320, 240), (150, 150), (161, 121), (), False)


@pytest.mark.parametrize("focal", [0.0, nan])
def test_an_uncalibrated_camera_gives_no_lens(focal):
    assert to_lens(camera_info(focal), is_rectified=False) is None


def test_coefficients_that_do_not_fit_the_model_are_ignored():
    lens = to_lens(camera_info(d=DISTORTION[:3]), is_rectified=False)
    assert lens == Lens((320, 240), (200, 200), (160, 120), (), False)
