import numpy as np

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.records.frames import Modality, Picture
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
    was_sampled = sampled(PAN + [TEXTURE] * 40)
    assert all(was_sampled[: len(PAN)]) and was_sampled[-30:] == [False] * 30


def kept_levels(levels):
    """Returns the brightness of each frame that reaches a sample."""
    sampler = Sampler()
    samples = [
        sampler.add(Picture(index / 10, np.full((96, 128), level, np.uint8), Modality.GREY))
        for index, level in enumerate(levels)
    ]
    return [int(plane[0, 0]) for sample in samples if sample for plane in sample.planes]


def test_a_jump_is_dropped_as_corrupt_only_if_the_next_frame_changes_back():
    assert kept_levels([10, 11, 12, 200, 13, 14]) == [10, 11, 12, 13, 14]
    assert kept_levels([10, 11, 12, 200, 201, 202]) == [10, 11, 12, 200, 201, 202]
