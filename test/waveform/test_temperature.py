import numpy as np
import pytest

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Modality, Picture
from respiration_ros.waveform.temperature import ambient_temperature, skin_temperature

FACE = Box(10, 10, 10, 10)


def picture(face_c, to_celsius=(1.0, 0.0)):
    celsius = np.full((40, 40), 18.0)
    FACE.crop(celsius)[:] = face_c
    celsius[15, 15] = 90  # a hot pixel
    return Picture(0.0, celsius, Modality.THERMAL, to_celsius=to_celsius)


@pytest.mark.parametrize(("face_c", "skin_c"), [(19, np.nan), (20, 20), (45, 45), (46, np.nan)])
def test_only_a_plausible_temperature_is_the_skins(face_c, skin_c):
    assert skin_temperature(picture(face_c), FACE) == pytest.approx(skin_c, nan_ok=True)


def test_the_ambient_temperature_needs_some_background():
    assert ambient_temperature(picture(35), [FACE]) == 18
    assert np.isnan(ambient_temperature(picture(35), [Box(0, 0, 40, 40)]))


def test_a_picture_without_a_scale_has_no_temperatures():
    assert np.isnan(skin_temperature(picture(35, None), FACE))
    assert np.isnan(ambient_temperature(picture(35, None), [FACE]))
