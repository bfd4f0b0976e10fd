"""The View of a picture that follows a known scene."""

import numpy as np
import pytest
from support.textures import texture

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.records.frames import Frame
from respiration_ros.core.records.reasons import View
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.imaging.scene import SceneMemory
from respiration_ros.imaging.view import view_of
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scenes.catalogue import named_scene


def bare_walls():
    """Returns a room whose only detail is in the middle, away from the rim that is compared."""
    room = np.full((180, 320), 128, "f4")
    room[45:135, 80:240] = texture(2, 3)[45:135, 80:240]
    return room


def view_after(known, later, dtype="u1"):
    random, preparer = np.random.default_rng(0), Preparer(Settings())
    noisy = (one + random.standard_normal(one.shape) for one in (known, later))
    first, second = (
        preparer.prepare(Frame(stamp, one.clip(0, np.iinfo(dtype).max).astype(dtype)))
        for stamp, one in enumerate(noisy)
    )
    scene = SceneMemory(first)
    scene.update(second, [])
    return view_of(second, scene, shows_somebody=False)


@pytest.mark.parametrize(
    ("later", "view"),
    [
        (texture(1, 3), View.GOOD),
        (texture(2, 3), View.MOVED),
        (bare_walls(), View.MOVED),
        (texture(2, 30), View.FEATURELESS),
    ],
    ids=["the same", "another", "another, with bare walls", "a cloth"],
)
def test_a_knock_is_told_from_a_cloth(later, view):
    assert view_after(texture(1, 3), later) is view


def test_a_projectors_dots_are_named_and_heavy_noise_is_not_taken_for_them():
    dotted = next(Renderer(named_scene("dots:2")).frames()).image
    assert view_after(dotted, dotted) is View.DOTTED
    noisy = texture(1, 3) + np.random.default_rng(0).normal(0, 15, texture(1, 3).shape)
    assert view_after(noisy, noisy) is View.GOOD


def test_a_thermal_scene_is_the_same_when_warm_legs_have_left_its_rim():
    room = texture(1, 3) - 128
    with_legs = room.copy()
    with_legs[120:, 40:280] = 20 * room[:60, 40:280]
    assert view_after(with_legs / 2 + 9000, room / 2 + 9000, "u2") is View.GOOD


@pytest.mark.parametrize(
    ("level", "view"), [(10, View.BLACK), (128, View.FEATURELESS), (245, View.WHITE)]
)
def test_a_blank_picture_is_named_by_its_level(level, view):
    blank = np.full((180, 320), level)
    assert view_after(blank, blank) is view


def test_most_unrelated_textures_are_taken_for_another_scene():
    """About nine pairs in ten are. In the rest, too many blocks look alike by chance."""
    views = [view_after(texture(seed), texture(seed + 1)) for seed in range(1, 41, 2)]
    assert views.count(View.MOVED) >= 14
