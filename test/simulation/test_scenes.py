from itertools import islice

import numpy as np
import pytest
from support.clips import scene

from respiration_ros.simulation.people.breaths import true_breaths
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import Breathing
from respiration_ros.simulation.scenes.catalogue import SCENES, named_scene


def second_frame(spec):
    return next(islice(Renderer(named_scene(spec)).frames(), 1, None)).image


@pytest.mark.parametrize("name", SCENES)
def test_a_seed_decides_every_pixel(name):
    assert (second_frame(f"{name}:1") == second_frame(f"{name}:1")).all()
    assert not np.array_equal(second_frame(f"{name}:1"), second_frame(f"{name}:2"))


def test_holds_are_still_and_rates_change():
    plan = Breathing(rate_bpm=12, holds=((20, 15),), rate_changes=((50, 30),), unevenness=0)
    breaths = true_breaths(scene(80, breathing=plan), 0)
    ((start, end),) = breaths.holds
    assert end - start == pytest.approx(15)
    assert np.abs(breaths.volume[(breaths.times > start) & (breaths.times < end)]).max() < 1e-9
    assert np.diff(breaths.onsets)[[0, -1]] == pytest.approx([5, 2])
