import numpy as np
import pytest
from support.peaks import peaks_at, wave_of

from respiration_ros.estimation.stillness import (
    excursion,
    may_be_panting,
    noise_swing,
    without_ripples,
)

TIME = np.arange(400) / 10
BREATH = np.sin(2 * np.pi * TIME / 4) / 2


def test_the_excursion_is_the_size_of_the_newest_breaths_and_ignores_drift():
    assert excursion(BREATH, 10, 4, 10) == pytest.approx(1, abs=0.15)
    assert excursion(BREATH * (TIME < 24) + 0.1 * TIME, 10, 4, 10) < 0.03


@pytest.mark.parametrize(("gap_samples", "is_known"), [(33, True), (34, False)])
def test_only_a_short_gap_is_bridged(gap_samples, is_known):
    samples = np.zeros(400)
    samples[330 : 330 + gap_samples] = np.nan
    assert np.isfinite(excursion(samples, 10, 4, 10)) == is_known


def test_a_waveform_shorter_than_the_span_has_no_excursion():
    assert excursion(np.zeros(100), 10, 4, 10) == 0
    assert np.isnan(excursion(np.zeros(99), 10, 4, 10))


def test_noise_is_estimated_only_if_it_is_not_stated():
    samples = np.tile(BREATH, 20) + np.random.default_rng(0).normal(0, 0.05, 8000)
    assert noise_swing(samples, 0.01) == pytest.approx(0.04)
    assert noise_swing(samples, np.nan) == pytest.approx(0.2, rel=0.1)


def test_panting_is_large_enough_and_lasts():
    panting = 0.1 * wave_of(np.arange(10.0), 1, seconds=10)
    assert may_be_panting(panting, 10, 0.05)
    assert not may_be_panting(panting, 10, 0.15)
    assert not may_be_panting(panting * (TIME[:100] < 6), 10, 0.05)


@pytest.mark.parametrize(
    ("small_at", "next_large_at", "is_kept"),
    [
        pytest.param([-26], -21, True, id="between two close breaths"),
        pytest.param([-26], -18, False, id="in an apnea"),
        pytest.param([-26, -25, -24, -23, -22, -21], -1, True, id="panting"),
        pytest.param([-26, -25, -23, -22, -20, -19], -1, False, id="unsteady"),
        pytest.param([-26, -23, -20, -17, -14, -11], -1, False, id="too slow for panting"),
    ],
)
def test_which_small_peaks_are_breaths(small_at, next_large_at, is_kept):
    first, last = peaks_at([-30, next_large_at])
    peaks = [first, *peaks_at(small_at, size=0.1), last]
    kept = without_ripples(peaks, min_rise=0.2, max_gap_s=10, max_panting_period_s=2.8)
    assert kept == (peaks if is_kept else [first, last])
