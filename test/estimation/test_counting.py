import numpy as np
import pytest

from respiration_ros.estimation.breaths import Stroke, filled, find_strokes
from respiration_ros.estimation.period import rough_period
from respiration_ros.estimation.rate import count_rate


def wave_of(onsets, lasting_s, seconds=40):
    """Equal breaths that begin at these times."""
    time = np.arange(0, seconds, 0.1)[:, None]
    return (np.sin(np.pi * ((time - onsets) / lasting_s).clip(0, 1)) ** 2).sum(axis=1)


def counted(wave):
    period_s = rough_period(filled(wave), 10)
    return count_rate(find_strokes(wave, 10, period_s, 0.1), wave, 10, period_s)


def test_each_inhalation_is_timed_where_it_is_half_done():
    onsets = np.arange(1, 37, 4.0)
    strokes = find_strokes(wave_of(onsets, 4), 10, 4, 0.1)
    middles = [39.9 + one.middle for one in strokes if one.inhaling]
    assert middles == pytest.approx(onsets + 1, abs=0.15)


def test_an_infants_uneven_breaths_give_their_mean_rate():
    onsets = np.cumsum(np.random.default_rng(0).uniform(1.1, 1.9, 30))
    recent = onsets[(onsets > 10) & (onsets < 40)]
    assert counted(wave_of(onsets, 1.1)).bpm == pytest.approx(60 / np.diff(recent).mean(), rel=0.05)


def test_a_gap_does_not_lower_the_rate():
    wave = wave_of(np.arange(0, 40, 3.0), 3)
    wave[220:290] = np.nan
    assert counted(wave).bpm == pytest.approx(20, abs=0.3)


def test_a_short_rest_is_part_of_the_rate():
    onsets = np.r_[np.arange(0, 24, 2.0), np.arange(28, 40, 2.0)]
    assert counted(wave_of(onsets, 2)).bpm == pytest.approx(60 * 11 / 26, abs=0.6)


@pytest.mark.parametrize("at", [18, 27, 33])
def test_a_sigh_ten_breaths_deep_is_one_breath(at):
    wave = wave_of(np.arange(0, 40, 3.0), 3) + 9 * wave_of(np.array([at]), 3)
    assert counted(wave).bpm == pytest.approx(20, abs=0.3)


def test_the_last_slow_breath_before_panting_is_no_rest():
    middles = np.r_[-25.2, -23.3, np.arange(-18.6, 0, 0.6)]
    strokes = [
        Stroke(at - 0.3, at, at + 0.3, 1.0, number % 2 == 0, True, True)
        for number, at in enumerate(middles)
    ]
    assert count_rate(strokes, np.zeros(400), 10, 1.2).bpm == pytest.approx(50, abs=1)


def test_one_period_after_a_rest_is_no_rate():
    strokes = [
        Stroke(at - 1, at, at + 1, 1.0, number % 2 == 0, True, True)
        for number, at in enumerate([-10.0, -5.0, -3.0, -1.0])
    ]
    assert count_rate(strokes, np.zeros(400), 10, 4.0) is None
