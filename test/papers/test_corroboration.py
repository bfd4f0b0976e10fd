from math import nan

import pytest

from respiration_ros.estimation.rate import Rate
from respiration_ros.papers.corroboration import Corroboration


@pytest.mark.parametrize(("bpm", "counted"), [(30, Rate(15, 0.9)), (15, None), (nan, Rate(15, 1))])
def test_a_rate_that_the_count_does_not_bear_out_is_withheld(bpm, counted):
    assert Corroboration().rate(0, bpm, counted) is None


def test_a_new_rate_is_given_once_it_is_steady():
    corroboration = Corroboration()
    rates = [15] * 10 + [20] * 10
    given = [corroboration.rate(at, bpm, Rate(bpm + 0.5, 0.9)) for at, bpm in enumerate(rates)]
    assert (given[9], given[10], given[19]) == (Rate(15, 0.9), None, Rate(20, 0.9))
