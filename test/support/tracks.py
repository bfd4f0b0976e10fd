"""Textured boxes that stand for people, and a detector that is told what to find."""

import cv2
import numpy as np

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Modality, Picture
from respiration_ros.core.records.tracks import Finding, Findings
from respiration_ros.detection.detector import Detection
from respiration_ros.tracking.stage import TrackingStage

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

    def detect(self, picture, tracked=()):
        return self.detections


class Room:
    def __init__(self, detector, **settings):
        self.detector, self.stage, self.stamp = detector, TrackingStage(Settings(**settings)), 0

    def look(self, places, detections=None, **flags):
        """By default everybody who is wholly in the picture is detected."""
        inside = [x for x in places if x is not None and 0 <= x <= 200]
        self.detector.detections = list(map(person, inside)) if detections is None else detections
        self.tracks = self.stage.update(picture(self.stamp, *places, **flags))
        self.stamp += 1
        return {
            one.id: one.chest.x if one.confidence else None for one in self.tracks.subjects.subjects
        }

    def stay(self, seconds, *look, **flags):
        return [self.look(*look, **flags) for _ in range(seconds)][-1]

    def walk(self, seconds, start, end, beside=()):
        """The one who walks comes after those `beside` them, and so is nearest."""
        for xs in np.linspace(start, end, 10 * seconds).round().astype(int).reshape(-1, 10):
            for step, x in enumerate(xs[:-1], 1):
                self.stage.update(picture(self.stamp - 1 + step / 10, *beside, x))
            clear = [x for x in beside if x is not None and abs(x - xs[-1]) > 25]
            seen = self.look(
                (*beside, xs[-1]), [person(x) for x in (*clear, xs[-1]) if 0 <= x <= 200]
            )
        return seen

    def read(self, id_, level):
        track = next(one for one in self.tracks.tracks if one.id == id_)
        self.stage.set_findings(Findings(self.stamp, (Finding(track.key, level, track.chest),)))
