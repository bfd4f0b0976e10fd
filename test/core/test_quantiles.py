import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from respiration_ros.core.quantiles import median, percentile


@given(st.integers(1, 60), st.floats(0, 100))
def test_they_are_numpys(count, percent):
    rows = np.random.default_rng(count).normal(size=(3, count)).astype(np.float32)
    assert percentile(rows, percent) == pytest.approx(np.percentile(rows, percent, 1), abs=1e-5)
    assert median(rows[0]) == pytest.approx(np.median(rows[0]), abs=1e-6)
