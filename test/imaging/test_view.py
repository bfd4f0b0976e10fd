"""The verdict on a picture that follows a known scene."""

import cv2
import numpy as np
import pytest

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.records.frames import Frame
from respiration_ros.core.records.reasons import View
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.imaging.scene import SceneMemory
from respiration_ros.imaging.view import view_of
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scenes.catalogue import named_scene


def texture(seed, blur_px):
    noise = np.random.default_rng(seed).standard_normal((180, 320), dtype="f4")
    blurred = cv2.GaussianBlur(noise, (0, 0), blur_px)
    return 128 + 30 * blurred / blurred.std()


def bare_walls():
    """Its only detail is in the middle, away from the rim by which a scene is known."""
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
    assert view_after(noisy, noisy) is not View.DOTTED


def test_a_thermal_scene_is_the_same_when_warm_legs_have_left_its_rim():
    room = texture(1, 3) - 128
    with_legs = room.copy()
    with_legs[120:, 40:280] = 20 * room[:60, 40:280]
    assert view_after(with_legs / 2 + 9000, room / 2 + 9000, "u2") is View.GOOD
