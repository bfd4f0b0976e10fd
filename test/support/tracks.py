"""Textured boxes that stand for people, and a detector that is told what to find."""

import cv2
import numpy as np

from respiration_ros.core.box import Box
from respiration_ros.core.records import Modality, Picture
from respiration_ros.detection.detector import Detection

SHAPE = (120, 240)


def person(x, checked=True):
    face, chest = Box(x + 10, 20, 20, 20), Box(x, 45, 40, 50)
    return Detection(0.9, Box(x, 20, 40, 80), face, face.scaled(0.4), chest, checked=checked)


def texture(seed, shape):
    return cv2.GaussianBlur(np.random.default_rng(seed).random(shape, np.float32), (0, 0), 2.5)


def picture(stamp, *places, scene=0, **flags):
    """Each place is the x of another person, or None while they are away. The last is nearest."""
    image = np.pad(texture(100 * scene, SHAPE), ((0, 0), (100, 100)))
    for seed, x in enumerate(places, 1):
        if x is not None:
            image[18:100, 100 + x : 140 + x] = texture(seed, (82, 40))
    return Picture(stamp, image[:, 100:-100].copy(), Modality.GREY, **flags)


class ToldDetector:
    def __init__(self):
        self.detections = []

    def detect(self, picture):
        return self.detections
