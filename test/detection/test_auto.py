import numpy as np
import pytest

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Modality, Picture
from respiration_ros.detection.auto import AutoDetector
from respiration_ros.detection.detector import Detection
from respiration_ros.detection.paired import PairedDetector

BODY = Box(100, 60, 120, 180)
ROOM = np.random.default_rng(0).integers(0, 255, (12, 16), np.uint8).repeat(20, 0).repeat(20, 1)


@pytest.fixture
def calls(monkeypatch):
    """Records the seconds at which the networks search, and at which they only follow."""
    made = {"detect": [], "follow": []}

    def recording(name):
        def call(_, picture, **__):
            made[name].append(picture.stamp)
            return [Detection(1.0, BODY, checked=True)]

        return call

    for name in made:
        monkeypatch.setattr(PairedDetector, name, recording(name))
    return made


def detect_at(detector, second, *moving):
    image = ROOM.copy()
    for box in moving:
        box.crop(image)[:] = 128 + 60 * (-1) ** second
    detector.detect(Picture(second, image, Modality.GREY), [BODY])


def test_a_tracked_person_who_moves_is_followed_and_the_search_pauses_ever_longer(calls):
    detector = AutoDetector()
    for second in range(100):
        detect_at(detector, second, Box(140, 80, 40, 40))
    assert sorted(calls["detect"] + calls["follow"]) == list(range(100))
    assert len(calls["detect"]) < 16 and np.diff(calls["detect"]).max() == 30


def test_a_change_beside_them_wakes_the_search_at_once(calls):
    detector = AutoDetector()
    for second in range(60):
        detect_at(detector, second, *([Box(10, 10, 40, 40)] if second == 55 else []))
    assert calls["follow"] == [] and calls["detect"][-4:] == [55, 56, 57, 58]
