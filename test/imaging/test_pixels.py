import numpy as np
import pytest

from respiration_ros.core.errors import RespirationError
from respiration_ros.imaging.pixels import standard_image, without_holes


@pytest.mark.parametrize(
    ("shape", "dtype", "words"),
    [
        ((15, 16), "u1", "at least 16"),
        ((16, 16, 2), "u1", "cannot be used"),
        ((16, 16), bool, "cannot be used"),
    ],
)
def test_an_unusable_image_is_refused(shape, dtype, words):
    with pytest.raises(RespirationError, match=words):
        standard_image(np.zeros(shape, dtype))


@pytest.mark.parametrize("full_scale", [1, 255, 4095, 65535])
def test_the_range_of_a_colour_image_is_guessed(full_scale):
    image = np.full((16, 16, 3), (0.8, 0.4, 0.2)) * full_scale
    assert standard_image(image)[0, 0].tolist() == [204, 102, 51]


def test_holes_are_filled_unless_they_are_most_of_the_image():
    image = np.full((10, 10), 30, np.float32)
    image[:5] = np.nan
    assert without_holes(image) == pytest.approx(np.full((10, 10), 30))
    image[5, 0] = np.nan
    assert without_holes(image).size == 0
