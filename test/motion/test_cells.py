import cv2
import numpy as np
import pytest
from scipy.ndimage import fourier_shift

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Modality
from respiration_ros.motion.cells import CellGrid
from respiration_ros.motion.sample import Sample
from respiration_ros.motion.scene_cells import SceneCells

SHAPE = (120, 160)
TEXTURE = 100 * cv2.GaussianBlur(np.random.default_rng(0).normal(size=SHAPE), (0, 0), 1.0)


def sample(image):
    return Sample(0.0, [image.astype(np.float32)], Modality.GREY)


def shifted(down_px):
    return sample(np.fft.ifft2(fourier_shift(np.fft.fft2(TEXTURE), (down_px, 0))).real)


def test_small_steps_out_and_large_steps_back_cancel():
    grid = CellGrid(Box(50, 30, 60, 60), SHAPE, (6, 6))
    path = [0, *[0.25, 0.5, 0.75, 1.0, 0] * 4]
    steps = [grid.measure(shifted(position)) for position in path][1:]
    assert abs(sum(step.shift[:, 1].mean() for step in steps)) < 0.025 * np.abs(np.diff(path)).sum()


def test_the_background_gives_the_cameras_shift():
    scene = SceneCells(shifted(0))
    steps = [scene.measure(shifted(0.4 * index)) for index in range(6)]
    assert steps[-1].camera_at((80, 60), 50) == pytest.approx([0, 0.4, 0, 0], abs=0.03)
    assert steps[-1].camera_moved


def test_noise_on_a_bare_wall_is_no_shake():
    scene, random = SceneCells(shifted(0)), np.random.default_rng(1)
    steps = [scene.measure(sample(random.normal(100, 2, SHAPE))) for _ in range(60)]
    assert not np.any([step.camera for step in steps[20:]])


def test_a_thing_that_moves_before_a_still_background_is_no_shake():
    scene = SceneCells(shifted(0))
    for index in range(6):
        image = TEXTURE.copy()
        image[20:100, 50:110] = shifted(0.4 * index).image[20:100, 50:110]
        step = scene.measure(sample(image))
    assert np.abs(step.camera_at((80, 60), 50)).max() < 0.04 and not step.camera_moved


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


@pytest.mark.parametrize("scale", [1, 2, 3, 4, 6, 12])
def test_a_patch_is_that_part_of_the_mean_image(scale):
    frames = list(np.random.default_rng(2).integers(0, 255, (3, *SHAPE), np.uint8))
    whole, box = Sample(0.0, frames, Modality.GREY), Box(7, 5, 96, 72)
    blocks = box.crop(whole.image).reshape(72 // scale, scale, -1, scale)
    assert whole.patch(box, scale) == pytest.approx(blocks.mean(axis=(1, 3)), abs=0.5)
