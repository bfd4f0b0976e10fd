import numpy as np
from support.shifted_texture import SHAPE, shifted

from respiration_ros.core.records.box import Box
from respiration_ros.motion.cells import CellGrid


def test_small_shifts_out_and_large_shifts_back_cancel():
    grid = CellGrid(Box(50, 30, 60, 60), SHAPE, (6, 6))
    path = [0, *[0.25, 0.5, 0.75, 1.0, 0] * 4]
    motions = [grid.measure(shifted(position)) for position in path][1:]
    drift = sum(motion.shift[:, 1].mean() for motion in motions)
    assert abs(drift) < 0.025 * np.abs(np.diff(path)).sum()
