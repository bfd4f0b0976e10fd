import numpy as np
import pytest

from respiration_ros.waveform.lighting import has_moving_shade, light_correlation

TIME = np.arange(201) / 10
BREATH, SHADE = np.sin(2 * np.pi * 0.5 * TIME), np.sin(2 * np.pi * 0.23 * TIME)
NEARBY = np.arange(100) < 9


def increments_of(course, cells):
    return np.outer(np.diff(0.1 * course), cells)


def test_a_waveform_in_time_with_the_shade_is_light():
    light = increments_of(SHADE, np.ones(100))
    assert light_correlation(-SHADE, light, NEARBY) == pytest.approx(1, abs=0.01)
    assert light_correlation(BREATH, light, NEARBY) < 0.2


def test_a_breath_that_darkens_its_own_folds_is_not_light():
    assert light_correlation(BREATH, increments_of(BREATH, NEARBY), NEARBY) == 0


def test_bands_of_shade_are_named_but_a_lamp_that_dims_and_a_fold_are_not():
    assert has_moving_shade(increments_of(SHADE, np.sin(np.arange(100))))
    assert not has_moving_shade(increments_of(SHADE, np.ones(100)))
    assert not has_moving_shade(increments_of(BREATH, NEARBY))
