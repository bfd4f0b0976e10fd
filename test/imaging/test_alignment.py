import cv2
import numpy as np

from respiration_ros.imaging.alignment import aligned


def test_a_swaying_picture_is_held_still():
    noise = np.random.default_rng(0).normal(size=(64, 64)).astype(np.float32)
    face = cv2.GaussianBlur(noise, (0, 0), 3)
    moves = [np.float32([[1, 0, np.sin(at / 2)], [0, 1, 0.1 * at]]) for at in range(11)]
    clip = np.array([cv2.warpAffine(face, move, (64, 64), borderMode=1) for move in moves])
    before, after = (one[:, 8:-8, 8:-8].std(axis=0).mean() for one in (clip, aligned(clip)))
    assert after < 0.15 * before
