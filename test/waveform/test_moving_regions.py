from dataclasses import replace

import numpy as np
import pytest

from respiration_ros.core.records.frames import Modality
from respiration_ros.motion.sample import Sample
from respiration_ros.motion.scene_cells import SceneCells
from respiration_ros.waveform.moving_regions import moving_regions

TIME = np.arange(120) / 10
SCENE = SceneCells(Sample(0.0, [np.zeros((240, 320), np.float32)], Modality.GREY))
SCENE.cells._structure[:], SCENE.cells._energy[:] = [[1], [0], [1]], 2
CENTRES = SCENE.cells.centres
BELLY = np.array([250, 170])


def places(motion, taken=False):
    """Returns the places found in a downward `motion` (samples x cells) on top of noise."""
    shift = np.random.default_rng(0).normal(0, 0.003, (*motion.shape, 2))
    shift[..., 1] += motion
    increments = np.c_[np.zeros((120, 7)), shift.reshape(120, -1), np.full(motion.shape, 0.1)]
    window = replace(
        SCENE.window(0), increments=increments.astype(np.float32), has_frames=np.ones(120, bool)
    )
    return moving_regions(SCENE, window, np.full(len(CENTRES), taken), 2)


def breath():
    return 0.02 * np.outer(np.sin(np.pi * TIME), np.linalg.norm(CENTRES - BELLY, axis=1) < 35)


def test_a_small_breath_comes_before_larger_shade_that_stirs_half_the_picture():
    delays = np.random.default_rng(1).uniform(0, 7, (2, len(CENTRES)))
    shade = sum(
        np.sin(turn * TIME[:, None] + delay) for turn, delay in zip((1, 1.7), delays, strict=True)
    )
    assert places(breath() + 0.06 * shade * (CENTRES[:, 0] < 160))[0].contains(BELLY)


@pytest.mark.parametrize(("size", "taken"), [(0, False), (1, True)])
def test_noise_and_somebody_elses_cells_are_no_place(size, taken):
    assert not places(size * breath(), taken)


def test_a_breath_alone_is_one_place():
    (place,) = places(breath())
    assert place.contains(BELLY)
