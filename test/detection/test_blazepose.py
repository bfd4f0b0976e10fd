import numpy as np
import pytest
from matplotlib import cbook
from PIL import Image

from respiration_ros.detection.blazepose import shared_blazepose
from respiration_ros.detection.pose_check import CONVINCING, PLAUSIBLE, pose_evidence
from respiration_ros.imaging.rotated_crop import RotatedCrop

NOSE = np.array([267, 220])  # of the portrait, model-labelled


@pytest.fixture(scope="module")
def portrait():
    """A photograph in the public domain that matplotlib ships."""
    with cbook.get_sample_data("grace_hopper.jpg") as file:
        return np.asarray(Image.open(file))


@pytest.mark.parametrize("mirrored", [False, True])
def test_the_nose_of_a_real_portrait_is_found(portrait, mirrored):
    network = shared_blazepose()
    proposal = network.propose(portrait, RotatedCrop(np.array([256, 300]), 700, 0.2, mirrored))[0]
    assert np.linalg.norm(network.pose(portrait, proposal, mirrored).nose - NOSE) < 20


def test_the_check_passes_a_person_and_fails_the_same_pose_on_a_scrambled_face(portrait):
    network = shared_blazepose()
    proposal = network.propose(portrait)[0]
    pose, scrambled = network.pose(portrait, proposal), portrait.copy()
    tiles = scrambled[:360].reshape(9, 40, 8, 64, 3).swapaxes(1, 2).reshape(72, 40, 64, 3)
    tiles = np.random.default_rng(0).permutation(tiles)
    scrambled[:360] = tiles.reshape(9, 8, 40, 64, 3).swapaxes(1, 2).reshape(360, 512, 3)
    assert pose_evidence(network, portrait, proposal, pose) >= CONVINCING
    assert pose_evidence(network, scrambled, proposal, pose) < PLAUSIBLE
