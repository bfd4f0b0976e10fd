import numpy as np
import pytest

from respiration_ros.estimation.breaths import Peak, find_breaths
from respiration_ros.estimation.rate import count_rate
from respiration_ros.simulation.people.breaths import uneven_breaths
from respiration_ros.simulation.scene import Breathing, Manner


def wave_of(onsets, lasting_s, seconds=40):
    """Equal breaths that begin at these times."""
    time = np.arange(0, seconds, 0.1)[:, None]
    return (np.sin(np.pi * ((time - onsets) / lasting_s).clip(0, 1)) ** 2).sum(axis=1)


def counted(wave):
    return count_rate(find_breaths(wave, 10, 0.1), np.isnan(wave), 10)


def peaks_at(middles, probability=1.0):
    return [Peak(at - 0.2, at, at + 0.2, at + 0.7, 1.0, 1.0, probability) for at in middles]


def rate_of(peaks):
    return count_rate(sorted(peaks, key=lambda one: one.middle), np.zeros(450, bool), 10)


def test_each_breath_has_its_times_and_its_depth():
    onsets = np.arange(1, 37, 4.0)
    peaks = find_breaths(2 * wave_of(onsets, 4), 10, 0.1)
    assert [39.9 + one.middle for one in peaks] == pytest.approx(onsets + 1, abs=0.15)
    assert [39.9 + one.top for one in peaks] == pytest.approx(onsets + 2, abs=0.15)
    assert [one.end - one.start for one in peaks] == pytest.approx([3.2] * 9, abs=0.2)
    assert [one.rise for one in peaks] == pytest.approx([2] * 9, rel=0.05)
    assert min(one.probability for one in peaks) > 0.99


@pytest.mark.parametrize("manner", [Manner.SPEECH, Manner.LAUGHTER, Manner.CRYING, Manner.PERIODIC])
def test_uneven_breaths_are_each_found_once(manner):
    rate = 16 if manner in (Manner.SPEECH, Manner.LAUGHTER) else 45
    times, random = np.arange(0, 600, 0.1), np.random.default_rng(0)
    truth = uneven_breaths(Breathing(rate_bpm=rate, manner=manner), times, random)
    peaks = find_breaths(truth.volume + random.normal(0, 0.02, len(times)), 10, 0.1)
    found = [times[-1] + one.top for one in peaks if one.is_breath]
    in_each_breath = np.histogram(found, truth.onsets)[0]
    assert np.mean(in_each_breath == 1) > 0.94


def test_a_heartbeat_half_as_large_as_the_breath_is_not_counted():
    heartbeat = 0.25 * np.sin(2 * np.pi * 1.3 * np.arange(0, 40, 0.1))
    assert counted(wave_of(np.arange(0, 40, 4.0), 3) + heartbeat).bpm == pytest.approx(15, abs=0.4)


def test_doubt_about_a_breath_lowers_the_confidence_and_unevenness_keeps_its_rate():
    middles = -np.cumsum([1, 2.5, 5, 3, 6, 2, 4.5, 3.5])
    sure, doubted = rate_of(peaks_at(middles)), rate_of(peaks_at(middles) + peaks_at([-14], 0.45))
    assert sure.bpm == doubted.bpm == pytest.approx(60 * 7 / 26.5)
    assert doubted.confidence < sure.confidence - 0.1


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
