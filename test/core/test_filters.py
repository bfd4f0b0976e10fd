import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from respiration_ros.core import filters

WAVES = st.integers(2, 200).map(lambda count: np.random.default_rng(count).normal(size=count))


@given(WAVES, st.floats(0.3, 150), st.sampled_from(["reflect", "nearest"]))
def test_the_gaussian_is_scipys(wave, sigma, mode):
    expected = ndimage.gaussian_filter1d(wave, sigma, mode=mode)
    assert filters.gaussian_filter1d(wave, sigma, mode) == pytest.approx(expected, abs=1e-6)


@given(WAVES, st.integers(1, 60))
def test_the_moving_average_is_scipys(wave, size):
    rows = np.array([wave, wave[::-1]])
    expected = ndimage.uniform_filter1d(rows, size)
    assert filters.uniform_filter1d(rows, size) == pytest.approx(expected)


@given(WAVES, st.integers(0, 20), st.sampled_from(["reflect", "mirror"]))
def test_the_median_is_scipys(wave, half, mode):
    size = 2 * min(half, len(wave) - 1) + 1
    expected = ndimage.median_filter(wave, size, mode=mode)
    assert filters.median_filter(wave, size, mode) == pytest.approx(expected)
