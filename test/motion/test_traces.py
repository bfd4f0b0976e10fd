import numpy as np
import pytest
from support.traces import traces


@pytest.mark.parametrize(("gap", "kept"), [(32, 320), (33, 187)])
def test_only_a_long_gap_cuts_off_what_came_before_it(gap, kept):
    has_frames = np.ones(320, bool)
    has_frames[100 : 100 + gap] = False
    assert len(traces(has_frames=has_frames).since_gap(32).shift) == kept


@pytest.mark.parametrize(("count", "kept"), [(0, 0), (50, 50), (np.inf, 320)])
def test_the_newest_samples_may_be_none_or_all(count, kept):
    assert len(traces().newest(count).shift) == kept
