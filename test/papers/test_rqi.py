import numpy as np
import pytest
from scipy.signal import detrend

from respiration_ros.papers.rqi import quality_index


def test_the_quality_index_prefers_a_pure_tone():
    tone = np.sin(2 * np.pi * 0.3 * np.arange(150) / 10)
    noise = np.random.default_rng(0).normal(size=150)
    assert quality_index(tone) > 0.9
    assert quality_index(noise) < 0.3


@pytest.mark.parametrize("bpm", [6, 7, 8])
@pytest.mark.parametrize("phase", [0, 0.8, 1.6, 2.4])
def test_the_quality_index_accepts_a_slow_tone(bpm, phase):
    assert quality_index(detrend(np.sin(2 * np.pi * bpm / 60 * np.arange(150) / 10 + phase))) > 0.9


def test_the_quality_index_rejects_curved_drift():
    assert quality_index(detrend(np.arange(150.0) ** 2)) == 0
