from itertools import islice

import numpy as np
import pytest

from respiration_ros.core.errors import RespirationError
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scenes.catalogue import SCENES, named_scene


def second_frame(spec):
    return next(islice(Renderer(named_scene(spec)).frames(), 1, None)).image


@pytest.mark.parametrize("name", SCENES)
def test_a_seed_decides_every_pixel(name):
    image = second_frame(f"{name}:1")
    assert np.array_equal(image, second_frame(f"{name}:1"))
    assert not np.array_equal(image, second_frame(f"{name}:2"))


def test_a_name_alone_has_the_seed_0():
    assert named_scene("cabin") == named_scene("cabin:0") != named_scene("cabin:1")


@pytest.mark.parametrize(
    ("spec", "message"),
    [("cabbin", "cabbin"), ("cabin:x", "whole number"), ("cabin:-1", "whole number")],
)
def test_an_unknown_name_or_a_bad_seed_is_refused(spec, message):
    with pytest.raises(RespirationError, match=message):
        named_scene(spec)
