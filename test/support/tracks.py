"""Textured boxes that stand for people, a scripted detector, and drivers of the tracking stage."""

import cv2
import numpy as np

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Frame, Modality, Picture
from respiration_ros.core.records.subjects import Subject, Subjects, TrackKind
from respiration_ros.core.records.tracks import Finding, Findings, TrackState
from respiration_ros.detection.catalogue import DETECTORS, SECOND_OPINIONS
from respiration_ros.detection.detector import Detection
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.imaging.region_motion import Motion
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.tracking.stage import TrackingStage
from respiration_ros.tracking.tracklet import Tracklet

SHAPE = (120, 240)


def person(x, checked=True):
    """Returns the detection of somebody who is 40 pixels wide, with their left edge at `x`."""
    face, chest = Box(x + 10, 20, 20, 20), Box(x, 45, 40, 50)
    return Detection(0.9, Box(x, 20, 40, 80), face, face.scaled(0.4), chest, checked=checked)


def subjects_at(stamp, x):
    """Returns `person(x)` as the only subject."""
    found = person(x)
    subject = Subject(1, confidence=0.9, body=found.body, face=found.face, chest=found.chest)
    return Subjects(stamp, (subject,))


def matched(correlation):
    """Returns a template match of head and trunk without any shift."""
    return Motion(np.zeros(2), correlation, np.zeros(2), correlation)


def tracklet(regions, kind=TrackKind.PERSON, **attributes):
    """Returns a confirmed tracklet whose templates match, unless `attributes` say otherwise."""
    made = Tracklet(1, kind, regions, 0.0)
    for name, value in {"state": TrackState.CONFIRMED, "motion": matched(1), **attributes}.items():
        assert hasattr(made, name)
        setattr(made, name, value)
    return made


def texture(seed, shape):
    return cv2.GaussianBlur(np.random.default_rng(seed).random(shape, np.float32), (0, 0), 2.5)


def picture(stamp, *places, scene=0, **flags):
    """Each place is the x of another person, or None while they are away. The last is nearest."""
    image = np.pad(texture(100 * scene, SHAPE), ((0, 0), (100, 100)))
    for seed, x in enumerate(places, 1):
        if x is not None:
            image[18:100, 100 + x : 140 + x] = texture(seed, (82, 40))
    return Picture(stamp, image[:, 100:-100].copy(), Modality.GREY, **flags)


class ScriptedDetector:
    """Returns whatever the test has put in `detections`."""

    def __init__(self):
        self.detections = []

    def detect(self, picture, tracked=()):
        return self.detections


def use_scripted_detector(monkeypatch):
    """Puts a scripted detector, without a second opinion, in the place of `auto`."""
    scripted = ScriptedDetector()
    monkeypatch.setitem(DETECTORS, "auto", lambda _: scripted)
    monkeypatch.delitem(SECOND_OPINIONS, "auto")
    return scripted


class Room:
    """Drives a tracking stage, with one detection cycle a second.

    `cycle`, `stay` and `walk` return the subjects of the last cycle: for each id the x of the
    chest, or None if the subject is hidden.
    """

    def __init__(self, detector, **settings):
        self.detector, self.stage, self.stamp = detector, TrackingStage(Settings(**settings)), 0

    def cycle(self, places, detections=None, **flags):
        """By default everybody who is wholly in the picture is detected."""
        inside = [x for x in places if x is not None and 0 <= x <= 200]
        self.detector.detections = list(map(person, inside)) if detections is None else detections
        self.tracks = self.stage.update(picture(self.stamp, *places, **flags))
        self.stamp += 1
        return {
            subject.id: subject.chest.x if subject.confidence else None
            for subject in self.tracks.subjects.subjects
        }

    def stay(self, seconds, *arguments, **flags):
        """Repeats the same cycle."""
        return [self.cycle(*arguments, **flags) for _ in range(seconds)][-1]

    def walk(self, seconds, start, end, beside=()):
        """Moves one person at ten frames a second, in front of those who stay at `beside`."""
        for xs in np.linspace(start, end, 10 * seconds).round().astype(int).reshape(-1, 10):
            for frame, x in enumerate(xs[:-1], 1):
                self.stage.update(picture(self.stamp - 1 + frame / 10, *beside, x))
            unoccluded = [x for x in beside if x is not None and abs(x - xs[-1]) > 25]
            subjects = self.cycle(
                (*beside, xs[-1]), [person(x) for x in (*unoccluded, xs[-1]) if 0 <= x <= 200]
            )
        return subjects

    def set_breathing_level(self, id_, level):
        """Reports what the network reads at this track, for the next cycle."""
        track = next(track for track in self.tracks.tracks if track.id == id_)
        self.stage.set_findings(Findings(self.stamp, (Finding(track.key, level, track.chest),)))


def subjects_in(scene, **settings):
    """Returns the subjects that a real detector gives after six cycles on the first frame."""
    settings, image = Settings(**settings), next(Renderer(scene).frames()).image
    preparer, stage = Preparer(settings), TrackingStage(settings)
    cycles = [stage.update(preparer.prepare(Frame(second, image))) for second in range(6)]
    return cycles[-1].subjects.subjects
