from math import nan
from types import SimpleNamespace as Message

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.scene_objects import Category
from respiration_ros.nodes.subscribers.detection_input import to_objects


def detection(x, **scores):
    """Has the fields of a Detection2D, since vision_msgs may not be installed."""
    box = Message(center=Message(position=Message(x=x, y=40.0)), size_x=20.0, size_y=40.0)
    hypotheses = [Message(class_id=name, score=score) for name, score in scores.items()]
    return Message(bbox=box, results=[Message(hypothesis=entry) for entry in hypotheses])


def test_the_best_hypothesis_counts_and_boxes_that_are_not_in_the_picture_do_not():
    detections = [
        detection(30.0, person=0.6, dog=0.9),
        detection(60.0, person=0.6, chair=0.9),
        detection(nan, person=0.9),
        detection(500.0, person=0.9),
    ]
    (found,) = to_objects(Message(detections=detections), (120, 160), 0)
    assert (found.category, found.box) == (Category.ANIMAL, Box(20, 20, 20, 40))
