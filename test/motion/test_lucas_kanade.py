import numpy as np
import pytest

from respiration_ros.motion.lucas_kanade import DAMPING, fit_shifts

DOWN, ACROSS = np.indices((96, 96), np.float32)
CELL, MIDDLE = (32, 32), 4


def weave(x=0.0, y=0.0):
    return np.sin(np.pi / 4 * (ACROSS - x)) + np.sin(np.pi / 4 * (DOWN - y))


def test_a_shift_is_found_whatever_the_gain():
    fit = fit_shifts(weave(), 1.1 * weave(0.1, -0.05), CELL)
    assert fit.shift[:, MIDDLE] * (1 + 2 * DAMPING) == pytest.approx([0.1, -0.05], rel=0.03)
    assert fit.residual[MIDDLE] < 0.01 * fit.squared_difference[MIDDLE]


def test_stripes_show_no_motion_along_themselves():
    before, after = (np.sin(np.pi / 4 * (DOWN - y)) for y in (0, 0.1))
    assert fit_shifts(before, after, CELL).shift[:, MIDDLE] == pytest.approx([0, 0.1], abs=0.005)
