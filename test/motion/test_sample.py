import numpy as np
import pytest
from support.shifted_texture import SHAPE

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Modality
from respiration_ros.motion.sample import Sample


@pytest.mark.parametrize("scale", [1, 2, 3, 4, 6, 12])
def test_a_patch_is_that_part_of_the_mean_image(scale):
    frames = list(np.random.default_rng(2).integers(0, 255, (3, *SHAPE), np.uint8))
    whole, box = Sample(0.0, frames, Modality.GREY), Box(7, 5, 96, 72)
    blocks = box.crop(whole.image).reshape(72 // scale, scale, -1, scale)
    assert whole.patch(box, scale) == pytest.approx(blocks.mean(axis=(1, 3)), abs=0.5)
