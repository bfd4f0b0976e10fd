import numpy as np
import pytest
from support.shifted_texture import SHAPE, TEXTURE, sample, shifted

from respiration_ros.motion.scene_cells import SceneCells


def test_the_background_gives_the_cameras_shift():
    scene = SceneCells(shifted(0))
    motions = [scene.measure(shifted(0.4 * index)) for index in range(6)]
    assert motions[-1].camera_at((80, 60), 50) == pytest.approx([0, 0.4, 0, 0], abs=0.03)
    assert motions[-1].camera_moved_share


def test_noise_on_a_bare_wall_is_no_shake():
    scene, random = SceneCells(shifted(0)), np.random.default_rng(1)
    motions = [scene.measure(sample(random.normal(100, 2, SHAPE))) for _ in range(60)]
    assert not np.any([motion.camera for motion in motions[20:]])


def test_a_thing_that_moves_before_a_still_background_is_no_shake():
    scene = SceneCells(shifted(0))
    for index in range(6):
        image = TEXTURE.copy()
        image[20:100, 50:110] = shifted(0.4 * index).image[20:100, 50:110]
        motion = scene.measure(sample(image))
    assert np.abs(motion.camera_at((80, 60), 50)).max() < 0.04 and not motion.camera_moved_share


def test_a_key_frame_shows_as_a_redraw():
    scene, random = SceneCells(shifted(0)), np.random.default_rng(1)
    errors = random.normal(0, 3, (2, *SHAPE))
    redrawn = [
        scene.measure(
            sample(TEXTURE + errors[int(index >= 30)] + random.normal(0, 0.5, SHAPE))
        ).redrawn
        for index in range(40)
    ]
    assert redrawn[30] > 0.9 and max(redrawn[10:30] + redrawn[31:]) < 0.1
