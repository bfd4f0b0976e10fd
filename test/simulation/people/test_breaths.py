import numpy as np
import pytest

from respiration_ros.simulation.people.breaths import true_breaths
from respiration_ros.simulation.scene import Breathing, Manner, Person, Scene


def breaths_of(seed=0, **plan):
    person = Person(breathing=Breathing(**plan))
    return true_breaths(Scene(seed=seed, duration_s=80, people=(person,)), 0)


def volume_between(breaths, start, end):
    return breaths.volume[(breaths.times > start) & (breaths.times < end)]


@pytest.mark.parametrize("seed", range(10))
def test_holds_are_still_and_rates_change(seed):
    breaths = breaths_of(
        seed, rate_bpm=12, holds=((20, 15),), rate_changes=((50, 30),), unevenness=0
    )
    ((start, end),) = breaths.holds
    assert end - start == pytest.approx(15)
    assert np.abs(volume_between(breaths, start, end)).max() < 1e-9
    assert np.diff(breaths.onsets)[[0, -1]] == pytest.approx([5, 2])


@pytest.mark.parametrize("manner", Manner)
def test_a_hold_is_still_in_any_manner(manner):
    for seed in range(10):
        breaths = breaths_of(seed, manner=manner, holds=((20, 15),))
        ((start, end),) = breaths.holds
        assert end - start == pytest.approx(15)
        assert np.ptp(volume_between(breaths, start, end)) < 1e-9
        assert np.ptp(volume_between(breaths, end, 80)) > 0.5


def test_a_dummy_never_breathes():
    breaths = breaths_of(rate_bpm=0)
    assert (len(breaths.onsets), np.ptp(breaths.volume)) == (0, 0)
