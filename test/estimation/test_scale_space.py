import numpy as np
import pytest

from respiration_ros.estimation.scale_space import select_scale


@pytest.mark.parametrize(("slow_size", "fast_share"), [(0, 1), (4, 0)])
def test_a_fast_wave_is_kept_alone_and_removed_beside_larger_slow_breaths(slow_size, fast_share):
    time = np.arange(450) / 10
    fast, slow = (np.sin(2 * np.pi * hertz * time) for hertz in (1.2, 0.2))
    smooth = select_scale(fast + slow_size * slow, 10).smooth
    assert smooth @ fast / (fast @ fast) == pytest.approx(fast_share, abs=0.1)
