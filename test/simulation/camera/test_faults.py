import numpy as np

from respiration_ros.core.records.frames import Frame
from respiration_ros.simulation.camera.faults import through_relay
from respiration_ros.simulation.scene import Camera, Fault, FaultKind, Scene


def relayed(kind):
    """Returns which of 60 numbered images, one a second, comes out at each second."""
    camera = Camera(width=32, height=24, fps=1, faults=(Fault(kind, (20, 55)),))
    frames = (Frame(second, np.full((24, 32), second, np.uint8)) for second in range(60))
    return [int(frame.image[0, 0]) for frame in through_relay(frames, Scene(camera=camera))]


def test_a_held_feed_repeats_the_last_image_until_the_fault_ends():
    assert relayed(FaultKind.HELD) == [*range(20), *[19] * 35, *range(55, 60)]


def test_a_looping_feed_repeats_the_last_seconds_in_order():
    numbers = relayed(FaultKind.LOOP)
    loop = list(range(numbers[20], 20))
    assert 4 <= len(loop) <= 15
    assert numbers == [*range(20), *(loop * 9)[:35], *range(55, 60)]


def test_the_relay_leaves_other_faults_alone():
    assert relayed(FaultKind.KNOCK) == list(range(60))
