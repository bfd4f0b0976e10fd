import numpy as np
import pytest

from respiration_ros.simulation.scene import Camera, Scene
from respiration_ros.simulation.scenes.troubles import RENDERED, with_troubles


@pytest.mark.parametrize("name", RENDERED)
def test_each_rendered_trouble_changes_the_scene(name):
    scene = Scene(camera=Camera(kind="night", auto_gain=True))
    assert with_troubles(scene, [name], np.random.default_rng(0)) != scene


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [
        ("still_shade", "thermal", "night"),
        ("still_shade", "colour", "colour"),
        ("dots", "colour", "night"),
        ("sun", "thermal", "thermal"),
    ],
)
def test_a_camera_is_replaced_only_if_it_would_not_see_the_trouble(name, before, after):
    scene = with_troubles(Scene(camera=Camera(kind=before)), [name], np.random.default_rng(0))
    assert scene.camera.kind == after
