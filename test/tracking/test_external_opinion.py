import pytest
from support.tracks import picture

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.scene_objects import Category
from respiration_ros.pipeline import Settings
from respiration_ros.tracking.external_opinion import ExternalOpinion, scene_object
from respiration_ros.tracking.stage import TrackingStage

BODY = Box(100, 18, 40, 82)


@pytest.mark.parametrize(
    ("class_id", "score", "category"),
    [
        ("Person", 0.6, Category.PERSON),
        ("0", 0, Category.PERSON),
        ("person", 0.3, Category.POSSIBLE_PERSON),
        ("dog", 0.9, Category.ANIMAL),
        ("person", 0.1, None),
        ("chair", 0.9, None),
    ],
)
def test_classes_and_scores(class_id, score, category):
    found = scene_object(class_id, score, BODY)
    assert (found and found.category) == category


def run_stage(objects, seconds=40):
    stage = TrackingStage(Settings(), external=(theirs := ExternalOpinion()))
    for stamp in range(seconds):
        if objects is not None:
            theirs.add_objects(stamp, objects)
        tracks = stage.update(picture(stamp, 100))
    return tracks, theirs.problem


def test_their_box_is_one_subject():
    tracks, problem = run_stage([scene_object("person", 0.9, BODY)], 5)
    assert ([one.id for one in tracks.subjects.subjects], problem) == ([1], "")


def test_a_silent_detector_is_reported():
    assert "Nothing comes on detections_topic" in run_stage(None, 9)[1]
