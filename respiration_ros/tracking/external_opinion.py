"""The boxes of a robot's own detector, in place of our detectors and the second opinion."""

from collections import deque
from collections.abc import Sequence
from math import inf

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.scene_objects import Category, SceneObject
from respiration_ros.detection.opinion import Opinion, interpret
from respiration_ros.tracking.second_opinion import Query

_SURE, _POSSIBLE = 0.5, 0.25  # scores
_MATCHES_S = 1.0  # between the stamps of a picture and of the detections that are taken for it
_SILENT_S = 5.0
# By COCO's names, and by its numbers as YOLO counts them.
_CATEGORIES = {
    **dict.fromkeys(("person", "people", "human", "pedestrian", "0", ""), Category.PERSON),
    **dict.fromkeys(("cat", "dog", "15", "16"), Category.ANIMAL),
}


def scene_object(class_id: str, score: float, box: Box) -> SceneObject | None:
    """None for other classes, and for low scores. A score of 0 has not been filled in."""
    category, score = _CATEGORIES.get(class_id.strip().lower()), score or 1.0
    if category is Category.PERSON and _POSSIBLE <= score < _SURE:
        return SceneObject(Category.POSSIBLE_PERSON, box, score)
    return SceneObject(category, box, score) if category is not None and score >= _SURE else None


class ExternalOpinion:
    """It has the interface of `SecondOpinion`, and is asked at every look."""

    is_cheap = True

    def __init__(self) -> None:
        self._heard: deque[tuple[float, Sequence[SceneObject]]] = deque(maxlen=256)
        self.problem = ""
        self.reset()

    def reset(self) -> None:
        self.answered: Query | None = None
        self._asked: deque[Query] = deque(maxlen=3)  # a slow detector answers some looks later
        self._unanswered_since = inf

    def add_objects(self, stamp: float, objects: Sequence[SceneObject]) -> None:
        """The boxes are in the upright picture. This may be called from another thread."""
        self._heard.append((stamp, objects))

    def is_due_soon(self, stamp: float) -> bool:
        return False

    @property
    def looked_at(self) -> float:
        return self.answered.picture.stamp if self.answered else -inf

    def ask(self, question: Query) -> None:
        self._asked.append(question)
        self._unanswered_since = min(self._unanswered_since, question.picture.stamp)
        is_silent = question.picture.stamp - self._unanswered_since > _SILENT_S
        self.problem = "Nothing comes on detections_topic for these images." * is_silent

    def wait(self) -> None:
        """It does no work of its own."""

    def answer(self) -> tuple[Query, Opinion] | None:
        """To the latest question for which there is one."""
        heard = list(self._heard)
        for question in reversed(self._asked if heard else ()):
            stamp, shape = question.picture.stamp, question.picture.intensity.shape
            at, objects = min(heard, key=lambda one: abs(one[0] - stamp))
            if abs(at - stamp) <= _MATCHES_S:
                self.reset()
                self.answered = question
                return question, interpret(objects, [o for o in objects if o.is_human], shape)
        return None
