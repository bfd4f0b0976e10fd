import numpy as np
import pytest

from respiration_ros.core.errors import RespirationError
from respiration_ros.evaluation.reference import Reference


@pytest.mark.parametrize(("gap_s", "holds"), [(14, ()), (15, ((16, 27),))])
def test_a_long_gap_between_breaths_is_a_hold(gap_s, holds):
    assert Reference.from_breaths(np.array([0, 4, 8, 12, 12 + gap_s])).holds == holds


def test_there_is_no_rate_in_a_hold_or_long_after_the_last_breath():
    reference = Reference.from_breaths(np.r_[0:41:4, 70:99:4])
    rates = [reference.rate_at(time) for time in (43, 45, 112, 113)]
    assert rates == pytest.approx([15, np.nan, 15, np.nan], nan_ok=True)


def test_a_reference_that_misses_the_recording_is_refused():
    reference = Reference(intervals=((30, 40, 15),))
    reference.check_covers(31, "a.mp4")
    reference.check_covers(30, "a.mp4", roughly=True)
    with pytest.raises(RespirationError, match="from 30 to 40 s"):
        reference.check_covers(30, "a.mp4")
    with pytest.raises(RespirationError, match="milliseconds"):
        reference.check_covers(1.9, "a.mp4", roughly=True)
