import numpy as np
import pytest
from support.traces import OTHER, inference_on, traces

from respiration_ros.core.records.reasons import Visibility
from respiration_ros.waveform.obstacles import likeliest_obstacle


def obstacle(trunk_px=80, camera_moved_share=0.0, is_shaded=False, **changes):
    inference = inference_on(traces(**changes))
    return likeliest_obstacle(inference, trunk_px, camera_moved_share, is_shaded=is_shaded)


def scene(redrawn_at=(), unchanged=0.0):
    columns = np.tile([1.0, 0, unchanged], (320, 1))
    columns[list(redrawn_at), 1] = 0.9
    return columns


@pytest.mark.parametrize(
    ("argument", "harmless", "harmful", "named"),
    [
        ("usable", np.arange(64) < 16, np.arange(64) < 15, Visibility.COVERED),
        ("camera_moved_share", 0.25, 0.35, Visibility.CAMERA_SHAKE),
        ("everywhere", 0.2 * OTHER, 0.5 * OTHER, Visibility.MOVEMENT),
        ("trunk_px", 24, 23, Visibility.TOO_SMALL),
        ("is_shaded", False, True, Visibility.MOVING_SHADE),
        ("scene", scene(unchanged=0.05), scene(unchanged=0.15), Visibility.TOO_COMPRESSED),
        ("scene", scene((20, 60, 170)), scene((20, 60, 100)), Visibility.TOO_COMPRESSED),
        ("error", np.full((320, 64), 0.5), np.full((320, 64), 0.7), Visibility.TOO_LITTLE_TEXTURE),
    ],
)
def test_each_obstacle_is_named_beyond_its_limit(argument, harmless, harmful, named):
    assert obstacle(**{argument: harmless}) is Visibility.UNCLEAR
    assert obstacle(**{argument: harmful}) is named
