from dataclasses import replace
from types import SimpleNamespace

import pytest
from support.tracks import person, picture

from respiration_ros.core.records.box import Box
from respiration_ros.detection.detector import Detection
from respiration_ros.detection.paired import PairedDetector


def detect(heads=(), poses=(), head_score=None):
    finder = SimpleNamespace(find=lambda _: list(heads), score=lambda *_: head_score)
    poser = SimpleNamespace(searching=True, detect=lambda *_, **__: list(poses))
    return PairedDetector(finder, poser).detect(picture(0))


@pytest.mark.parametrize(
    ("confidence", "head_score", "passes"),
    [(0.7, 0.36, True), (0.7, 0.34, False), (0.9, 0.0, True), (0.9, None, False)],
)
def test_a_weak_pose_needs_a_head_score_and_a_toy_never_passes(confidence, head_score, passes):
    pose = replace(person(20), confidence=confidence, plausible=True)
    assert [found.checked for found in detect([], [pose], head_score)] == [passes]


@pytest.mark.parametrize(("plausible", "chest_x"), [(True, 22), (False, 20)])
def test_a_checked_head_takes_the_chest_of_a_pose_only_if_that_is_plausible(plausible, chest_x):
    (found,) = detect([person(20)], [replace(person(22, checked=False), plausible=plausible)])
    assert (found.face, found.chest.x, found.checked) == (person(20).face, chest_x, True)


@pytest.mark.parametrize(("confidence", "count"), [(0.75, 2), (0.65, 1)])
def test_a_head_on_somebodys_chest_counts_only_if_it_is_clear(confidence, count):
    face = Box(33, 60, 14, 14)
    assert len(detect([person(20), Detection(confidence, face, face)])) == count
