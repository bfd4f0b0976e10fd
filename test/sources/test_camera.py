import cv2
import numpy as np
import pytest

from respiration_ros.imaging.profiles import CameraProfile
from respiration_ros.pipeline import Settings
from respiration_ros.sources.camera import Mode, _request_format, current_mode


class Webcam:
    """Imitates OpenCV's V4L2 backend, which takes the nearest mode once it has both sides."""

    sizes = ((640, 480), (1024, 768), (1280, 720), (1920, 1080))

    def __init__(self, fourccs=("YUYV", "MJPG")):
        self.fourccs = {cv2.VideoWriter_fourcc(*one): one for one in fourccs}
        self.size, self.code, self.asked = self.sizes[0], next(iter(self.fourccs)), {}

    def get(self, key):
        return (
            self.code if key == cv2.CAP_PROP_FOURCC else self.size[key == cv2.CAP_PROP_FRAME_HEIGHT]
        )

    def set(self, key, value):
        if key == cv2.CAP_PROP_FOURCC:
            self.code = value if value in self.fourccs else self.code
            return
        self.asked[key] = value
        if len(self.asked) == 2:
            asked = [self.asked.pop(key) for key in sorted(self.asked)]
            self.size = min(self.sizes, key=lambda size: np.abs(np.subtract(size, asked)).sum())


@pytest.mark.parametrize(
    ("settings", "default", "expected"),
    [
        ({"width": 1280}, Mode(), Mode(1280, 720, "YUYV")),
        ({"height": 720}, Mode(1024, 768, "YUYV"), Mode(1280, 720, "YUYV")),
        ({}, Mode(1024, 768, "YUYV"), Mode(1024, 768, "YUYV")),
        ({}, Mode(1920, 1080, "MJPG"), Mode(1920, 1080, "MJPG")),
        ({"pixel_format": "mjpeg", "width": 1920}, Mode(), Mode(1920, 1080, "MJPG")),
    ],
)
def test_the_mode_is_the_one_asked_for_or_else_the_cameras_own(settings, default, expected):
    _request_format(camera := Webcam(), CameraProfile(), Settings(**settings), default)
    assert (*camera.size, camera.fourccs[camera.code]) == expected


def test_a_format_that_the_camera_lacks_is_named(caplog):
    _request_format(Webcam(["YUYV"]), CameraProfile(), Settings(pixel_format="mjpeg"), Mode())
    assert "does not give mjpeg" in caplog.text


def test_what_is_no_camera_has_no_mode():
    assert current_mode("/dev/null") == Mode()
