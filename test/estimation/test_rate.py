from dataclasses import replace

import numpy as np
import pytest
from support.peaks import peaks_at, wave_of

from respiration_ros.estimation.breaths import find_breaths
from respiration_ros.estimation.rate import count_rate, since_last_hold, tolerance_bpm


def counted(wave):
    return count_rate(find_breaths(wave, 10, 0.1), np.isnan(wave), 10)


def rate_of(peaks):
    return count_rate(sorted(peaks, key=lambda peak: peak.middle), np.zeros(450, bool), 10)


def test_a_heartbeat_half_as_large_as_the_breath_is_not_counted():
    heartbeat = 0.25 * np.sin(2 * np.pi * 1.3 * np.arange(0, 40, 0.1))
    assert counted(wave_of(np.arange(0, 40, 4.0), 3) + heartbeat).bpm == pytest.approx(15, abs=0.4)


def test_an_uncertain_breath_lowers_the_confidence_and_unevenness_keeps_its_rate():
    middles = -np.cumsum([1, 2.5, 5, 3, 6, 2, 4.5, 3.5])
    certain, uncertain = (
        rate_of(peaks_at(middles)),
        rate_of(peaks_at(middles) + peaks_at([-14], 0.45)),
    )
    assert certain.bpm == uncertain.bpm == pytest.approx(60 * 7 / 26.5)
    assert uncertain.confidence < certain.confidence - 0.1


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


def test_a_new_pace_is_not_averaged_with_the_old():
    middles = np.r_[-28.0, -23.3, np.arange(-18.6, 0, 1.2)]
    assert rate_of(peaks_at(middles)).bpm == pytest.approx(50, abs=1)


def test_one_interval_after_a_hold_is_a_rate_only_at_the_earlier_pace():
    assert rate_of(peaks_at([-28.0, -24.0, -20.0, -5.0, -1.0])).bpm == pytest.approx(15)
    assert rate_of(peaks_at([-28.0, -24.0, -20.0, -3.0, -1.0])) is None


@pytest.mark.parametrize(("bpm", "is_given"), [(80, True), (90, False)])
def test_a_rate_above_the_range_is_not_given(bpm, is_given):
    assert (rate_of(peaks_at(np.arange(-20, -1, 60 / bpm))) is not None) == is_given


@pytest.mark.parametrize(("bpm", "is_given"), [(4.6, True), (4.4, False)])
def test_a_rate_below_the_range_is_not_given(bpm, is_given):
    peaks = [replace(peak, end=peak.end + 8) for peak in peaks_at(-10 - np.arange(3) * 60 / bpm)]
    assert (rate_of(peaks) is not None) == is_given


def test_a_first_interval_is_a_rate_only_if_it_is_slow():
    assert rate_of(peaks_at([-6.0, -1.0])).bpm == pytest.approx(12)
    assert rate_of(peaks_at([-5.0, -1.0])) is None


@pytest.mark.parametrize(("rest_s", "count"), [(8.9, 4), (9.1, 2)])
def test_a_long_rest_is_a_hold(rest_s, count):
    assert len(since_last_hold(peaks_at([-30, -26, -25.1 + rest_s, -12]))) == count


def test_the_tolerance_is_two_breaths_or_a_tenth():
    assert [tolerance_bpm(10), tolerance_bpm(50)] == [2, 5]
