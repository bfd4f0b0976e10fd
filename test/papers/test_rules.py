import numpy as np
import pytest

from respiration_ros.core.config.methods import AutocorrelationPeak, PeakToPeak, SpectralPeak
from respiration_ros.estimation.breaths import find_breaths
from respiration_ros.papers.rules import rate_by_rule

TIME = np.arange(450) / 10


def tone(bpm):
    return np.sin(2 * np.pi * bpm / 60 * TIME)


def test_the_spectral_peak_is_the_strongest_in_the_band_and_the_window():
    wave = np.where(TIME < 30, 5 * tone(25), tone(17)) + 2 * tone(90)
    assert rate_by_rule(SpectralPeak(15, (0.1, 1.0)), wave, 10, []) == pytest.approx(17, abs=0.3)
    assert rate_by_rule(SpectralPeak(15, (0.1, 2.0)), wave, 10, []) == pytest.approx(90, abs=0.3)
    assert rate_by_rule(SpectralPeak(45, (0.1, 1.0)), wave, 10, []) == pytest.approx(25, abs=0.3)


@pytest.mark.parametrize(("bpm", "expected"), [(23.5, 23.5), (6, np.nan)])
def test_the_autocorrelation_gives_a_rate_only_in_its_band(bpm, expected):
    rate = rate_by_rule(AutocorrelationPeak((0.15, 0.44)), tone(bpm), 10, [])
    assert rate == pytest.approx(expected, abs=0.15, nan_ok=True)


@pytest.mark.parametrize(("window_s", "expected"), [(14, 15), (10, np.nan)])
def test_peak_to_peak_needs_three_peaks_in_its_window(window_s, expected):
    wave = -np.cos(2 * np.pi * 0.25 * TIME)  # the last peaks are 2.9, 6.9 and 10.9 s old
    rate = rate_by_rule(PeakToPeak(window_s), wave, 10, find_breaths(wave, 10))
    assert rate == pytest.approx(expected, abs=0.5, nan_ok=True)
