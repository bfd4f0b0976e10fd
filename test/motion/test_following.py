import cv2
import numpy as np
import pytest
from scipy.ndimage import affine_transform

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Modality
from respiration_ros.motion.following import Follower
from respiration_ros.motion.sample import Sample

SHAPE = (160, 240)
TEXTURE = 200 * cv2.GaussianBlur(np.random.default_rng(0).normal(size=SHAPE), (0, 0), 1.6)
TRUNK = Box(40, 40, 80, 80)


def posed(index, x=0.0, y=0.0, turn=0.0, zoom=0.0):
    """Returns the texture after a similarity about the trunk's centre."""
    inverse = np.linalg.inv([[1 + zoom, turn], [-turn, 1 + zoom]])
    centre = TRUNK.centre[::-1] - 0.5
    image = affine_transform(
        TEXTURE, inverse, centre - inverse @ np.add(centre, (y, x)), mode="wrap"
    )
    return Sample(index / 10, [image.astype(np.float32)], Modality.GREY)


def follow(samples, boxes):
    follower, fits = Follower(TRUNK, samples[0], 8), []
    for sample, box in zip(samples[1:], boxes[1:], strict=True):
        fits.append(follower.measure(sample, box, np.zeros(2))[1])
        follower.reset_if_strayed(sample)
    return follower, np.cumsum(fits, axis=0)


def test_a_breath_survives_a_journey_of_the_trunks_own_width():
    across, lift = 1.3 * np.arange(60), 0.3 * np.sin(np.arange(60) / 5)
    samples = [posed(at, x, y) for at, (x, y) in enumerate(zip(across, lift, strict=True))]
    detected = [TRUNK.shifted(np.array([across[at - at % 10], 0])) for at in range(60)]
    follower, path = follow(samples, detected)
    assert follower.box.x == pytest.approx(TRUNK.x + across[-1], abs=2)
    assert np.abs(path[:, 1] - lift[1:]).max() < 0.1


@pytest.mark.parametrize(("name", "column"), [("turn", 2), ("zoom", 3)])
def test_a_turn_and_a_zoom_are_measured_at_the_rim(name, column):
    samples = [posed(at, **{name: 0.002 * at}) for at in range(11)]
    path = follow(samples, [TRUNK] * 11)[1]
    assert path[-1] == pytest.approx(0.02 * 40 * np.eye(4)[column], abs=0.1)


def test_the_detectors_jitter_leaves_the_cells_where_they_are():
    boxes = [TRUNK.shifted(shift) for shift in np.random.default_rng(1).normal(0, 3, (30, 2))]
    follower, path = follow([posed(at) for at in range(30)], boxes)
    assert follower.box == TRUNK and np.abs(path).max() < 0.01


def test_a_detection_elsewhere_moves_the_cells_and_adds_no_motion():
    elsewhere = Box(130, 50, 80, 80)
    follower, path = follow([posed(at) for at in range(20)], [TRUNK] * 10 + [elsewhere] * 10)
    assert follower.box == elsewhere and np.abs(path).max() < 0.01


@pytest.mark.parametrize(
    ("zoom", "first", "is_placed"), [(0, 40, False), (0, 10, True), (0.004, 40, True)]
)
def test_another_size_moves_cells_with_a_past_only_after_a_zoom(zoom, first, is_placed):
    larger = TRUNK.scaled(1.5)
    samples = [posed(at, zoom=zoom * at) for at in range(50)]
    follower = follow(samples, [TRUNK] * first + [larger] * (50 - first))[0]
    assert follower.box.size == (larger if is_placed else TRUNK).size


def test_a_patterned_sleeve_does_not_drag_a_plain_shirt():
    random = np.random.default_rng(2)
    sleeve = 30 * TEXTURE[:20, :160]
    samples = []
    for at in range(30):
        image = TEXTURE + random.normal(0, 4, SHAPE)
        top = 50 + 3 * np.clip(at - 20, 0, 6)
        image[top : top + 20, :160] = sleeve
        samples.append(Sample(at / 10, [image.astype(np.float32)], Modality.GREY))
    assert np.abs(follow(samples, [TRUNK] * 30)[1][:, :2]).max() < 3
