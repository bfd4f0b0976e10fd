import numpy as np
import pytest
from support.peaks import wave_of

from respiration_ros.estimation.breaths import find_breaths
from respiration_ros.simulation.people.breaths import uneven_breaths
from respiration_ros.simulation.scene import Breathing, Manner


def test_each_breath_has_its_times_and_its_depth():
    onsets = np.arange(1, 37, 4.0)
    peaks = find_breaths(2 * wave_of(onsets, 4), 10, 0.1)
    assert [39.9 + peak.middle for peak in peaks] == pytest.approx(onsets + 1, abs=0.15)
    assert [39.9 + peak.top for peak in peaks] == pytest.approx(onsets + 2, abs=0.15)
    assert [peak.end - peak.start for peak in peaks] == pytest.approx([3.2] * 9, abs=0.2)
    assert [peak.rise for peak in peaks] == pytest.approx([2] * 9, rel=0.05)
    assert min(peak.probability for peak in peaks) > 0.99


@pytest.mark.parametrize("manner", [Manner.SPEECH, Manner.LAUGHTER, Manner.CRYING, Manner.PERIODIC])
def test_uneven_breaths_are_each_found_once(manner):
    rate = 16 if manner in (Manner.SPEECH, Manner.LAUGHTER) else 45
    times, random = np.arange(0, 600, 0.1), np.random.default_rng(0)
    truth = uneven_breaths(Breathing(rate_bpm=rate, manner=manner), times, random)
    peaks = find_breaths(truth.volume + random.normal(0, 0.02, len(times)), 10, 0.1)
    found = [times[-1] + peak.top for peak in peaks if peak.is_breath]
    in_each_breath = np.histogram(found, truth.onsets)[0]
    assert np.mean(in_each_breath == 1) > 0.94


@pytest.mark.parametrize(("min_swing", "count"), [(0.9, 9), (1.1, 0)])
def test_a_swing_below_the_minimum_is_no_breath(min_swing, count):
    peaks = find_breaths(wave_of(np.arange(1, 37, 4.0), 4), 10, min_swing)
    assert sum(peak.is_breath for peak in peaks) == count


def test_a_small_peak_is_a_breath_only_in_time_with_the_rhythm():
    def count(onsets, small_onset):
        wave = wave_of(onsets, 2) + 0.15 * wave_of(np.array([small_onset]), 2)
        return sum(peak.is_breath for peak in find_breaths(wave, 10, 0.01))

    onsets = np.arange(1, 37, 4.0)
    assert count(np.delete(onsets, 4), 17) == 9
    assert count(onsets, 19) == 9


def test_an_inhalation_that_still_goes_on_has_its_top_at_the_newest_sample():
    *_, whole, cut = find_breaths(wave_of(np.arange(2.5, 40, 4.0), 4), 10, 0.1)
    assert cut.top == 0 and cut.is_breath
    assert whole.top == pytest.approx(-3.4, abs=0.15)
