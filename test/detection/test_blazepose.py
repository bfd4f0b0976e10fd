import os
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from matplotlib import cbook
from PIL import Image
from support.clips import ROOT

from respiration_ros.detection.blazepose import shared_blazepose
from respiration_ros.detection.pose_check import CONVINCING, PLAUSIBLE, pose_evidence
from respiration_ros.imaging.window import Window

NOSE = np.array([267, 220])  # of the portrait, model-labelled


@pytest.fixture(scope="module")
def portrait():
    """A photograph in the public domain that matplotlib ships."""
    with cbook.get_sample_data("grace_hopper.jpg") as file:
        return np.asarray(Image.open(file))


@pytest.mark.parametrize(("angle", "mirrored"), [(0, False), (0.4, True), (np.pi / 2, False)])
def test_a_window_and_its_points_agree(angle, mirrored):
    image = np.zeros((300, 400), np.float32)
    image[116:124, 246:254] = 1
    window = Window(np.array([220, 140]), 200, angle, mirrored)
    shown = window.cut(image, 50)
    y, x = (np.indices(shown.shape) * shown).sum(axis=(1, 2)) / shown.sum() + 0.5
    assert window.to_image(np.array([x, y]) / 50) == pytest.approx([250, 120], abs=0.7)
    assert window.to_shares(np.array([250, 120])) * 50 == pytest.approx([x, y], abs=0.2)


@pytest.mark.parametrize("mirrored", [False, True])
def test_the_nose_of_a_real_portrait_is_found(portrait, mirrored):
    network = shared_blazepose()
    proposal = network.propose(portrait, Window(np.array([256, 300]), 700, 0.2, mirrored))[0]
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


@pytest.mark.parametrize(("complete", "message"), [(True, "SHA-256"), (False, "Cannot take")])
def test_the_build_refuses_other_networks(tmp_path, complete, message):
    with zipfile.ZipFile(tmp_path / "other.whl", "w") as wheel:
        wheel.writestr("mediapipe/modules/pose_detection/pose_detection.tflite", "other")
        if complete:
            wheel.writestr("mediapipe/modules/pose_landmark/pose_landmark_full.tflite", "other")
    result = subprocess.run(
        [sys.executable, ROOT / "scripts/fetch_blazepose.py", tmp_path / "out"],
        env={**os.environ, "RESPIRATION_MEDIAPIPE_WHEEL": str(tmp_path / "other.whl")},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 1 and message in result.stderr and "Traceback" not in result.stderr
    assert not (tmp_path / "out").exists()
