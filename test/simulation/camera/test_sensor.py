import numpy as np
import pytest

from respiration_ros.simulation.camera.sensor import Sensor
from respiration_ros.simulation.scene import Camera, Scene


def sensor(**camera):
    return Sensor(Scene(camera=Camera(width=32, height=24, noise=0, **camera)))


@pytest.mark.parametrize(
    ("camera", "frozen", "live"),
    [({"shutter_every_s": 15}, [13.8, 14.9, 29], [0, 13.6, 15]), ({"frozen": (5, 8)}, [5], [4, 8])],
)
def test_the_image_is_frozen_only_by_the_shutter_or_a_freeze(camera, frozen, live):
    assert list(filter(sensor(**camera).is_frozen, frozen + live)) == frozen


def test_a_thermal_camera_gives_hundredths_of_a_kelvin_unless_its_gain_is_automatic():
    celsius = np.full((24, 32, 1), 20, np.float32)
    assert sensor().capture(celsius, 0).mean() == pytest.approx(29315, abs=2)
    stretched = sensor(auto_gain=True).capture(celsius, 0)
    assert (stretched.dtype, stretched.min(), stretched.max()) == (np.uint8, 0, 255)


def test_the_exposure_is_corrected_only_when_it_is_far_out():
    camera = sensor(kind="night", auto_gain=True)
    levels = [
        camera.capture(np.full((24, 32, 1), light, np.float32), time).mean()
        for time, light in enumerate([0.2, 0.21, 0.23])
    ]
    assert levels == pytest.approx([115, 120, 115], abs=1)
