import numpy as np
import pytest

from respiration_ros.imaging.repeats import HoldDetector, LoopDetector

NOISE = np.random.default_rng(0).integers(100, 110, (120, 68, 128), np.uint8)


def test_a_feed_is_held_only_after_longer_than_a_shutter_takes():
    detector = HoldDetector()
    verdicts = [detector.add(index / 10, NOISE[min(index, 20)]) for index in range(70)]
    assert verdicts[20] == (False, False)
    assert verdicts[50] == (True, False)
    assert verdicts[69] == (True, True)


@pytest.mark.parametrize(("period", "is_loop"), [(50, True), (120, False)])
def test_noise_that_repeats_is_a_loop(period, is_loop):
    detector = LoopDetector()
    verdicts = [detector.add(index / 10, NOISE[index % period]) for index in range(120)]
    assert verdicts[:50] == [False] * 50
    assert verdicts[-1] is is_loop
