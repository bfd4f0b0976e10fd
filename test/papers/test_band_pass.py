import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

from respiration_ros.core.methods import LYRA_RULE, MOZAFARI_RULE
from respiration_ros.papers.band_pass import band_passed
from respiration_ros.papers.trace import MIN_SAMPLES


@pytest.mark.parametrize("count", [MIN_SAMPLES, 201, 450])
@pytest.mark.parametrize(("order", "rule"), [(2, LYRA_RULE), (3, MOZAFARI_RULE)])
def test_it_is_scipys(order, rule, count):
    wave = 100 + np.random.default_rng(count).normal(size=count).cumsum()
    sections = butter(order, rule.band_hz, "bandpass", fs=10, output="sos")
    expected = sosfiltfilt(sections, wave, padtype="even", padlen=count - 1)
    assert band_passed(wave, order, rule.band_hz) == pytest.approx(expected, abs=1e-8)
