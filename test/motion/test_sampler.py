import numpy as np

from respiration_ros.core.config.settings import Settings
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.motion.sampler import Sampler
from respiration_ros.pipeline import Frame

RANDOM = np.random.default_rng(0)
TEXTURE = RANDOM.integers(20, 235, (96, 128), np.uint8)
PAN = [np.roll(TEXTURE, shift, axis=1) for shift in range(-60, 0)]


def sampled(images):
    preparer, sampler = Preparer(Settings()), Sampler()
    pictures = (preparer.prepare(Frame(at / 10, image)) for at, image in enumerate(images))
    return [sampler.add(picture) is not None for picture in pictures]


def test_a_quiet_picture_after_a_pan_is_not_frozen():
    quiet = [TEXTURE + RANDOM.integers(0, 2, TEXTURE.shape, np.uint8) for _ in range(40)]
    assert all(sampled(PAN + quiet)[-30:])


def test_a_repeated_picture_is_frozen():
    assert not any(sampled(PAN + [TEXTURE] * 40)[-30:])
