import numpy as np
import pytest
from support.clips import clip, run, scene
from support.depth import depth_image

from respiration_ros.imaging.depth import is_depth
from respiration_ros.pipeline import Frame, RespirationError
from respiration_ros.simulation.renderer import Renderer


def millimetres():
    return depth_image(Renderer(scene()), scene())


@pytest.mark.parametrize(
    "form",
    [
        lambda image: image,
        lambda image: np.where(image, image / 1000, np.nan).astype(np.float32),
        lambda image: np.where(image, image, np.roll(image, 1) | 1024).astype(np.uint16),
    ],
)
def test_depth_as_the_picture_is_refused(form):
    frames = [Frame(0, form(millimetres()))]
    with pytest.raises(RespirationError, match="depth_topic"):
        run(frames)
    assert run(frames, modality="thermal")


@pytest.mark.parametrize(
    "form",
    [
        lambda celsius: celsius.astype(np.float32),
        lambda celsius: (100 * celsius).astype(np.uint16),
        lambda celsius: (10 * celsius + 1000).astype(np.uint16),
        lambda celsius: (64 * (celsius + 273.15)).astype(np.uint16),
    ],
)
def test_thermal_in_any_scale_is_not_depth(form):
    assert not is_depth(form(clip()[0].image / 100 - 273.15))
