import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from respiration_ros.core.numerics.periodic_trigger import PeriodicTrigger


@pytest.mark.parametrize(
    ("stamps", "fired"),
    [
        pytest.param(
            [5, 5.5, 6.3, 6.9, 7], [5, 6.3, 7], id="a late stamp does not shift the period"
        ),
        pytest.param([0, 0.99, 0.999, 1], [0, 0.999], id="rounding is tolerated"),
        pytest.param([0, 10.2, 10.4, 11], [0, 10.2, 11], id="missed periods are skipped"),
        pytest.param([9, 8.999, 2.5, 3, 3.5], [9, 2.5, 3.5], id="time runs backward"),
    ],
)
def test_it_fires_once_a_period(stamps, fired):
    assert list(filter(PeriodicTrigger(1.0).due, stamps)) == fired


@given(st.floats(0, 2e9), st.lists(st.floats(0.01, 0.9), min_size=1, max_size=80))
def test_it_does_not_drift(start, intervals):
    trigger = PeriodicTrigger(1.0)
    firings = sum(trigger.due(start + elapsed) for elapsed in np.cumsum([0, *intervals]))
    assert abs(firings - 0.5 - sum(intervals)) <= 0.51
