import numpy as np
import pytest
from support.nights import Sleeper, night_of, timed_results


def test_the_joined_waveform_is_the_breathing():
    wave = night_of(timed_results([Sleeper(1, 0, 200)], 200)).places[0].wave[200:1800]
    assert wave == pytest.approx(-np.cos(np.arange(200, 1800) * np.pi / 20), abs=0.03)
