"""Uses the boxes of a robot's own detector in place of our detectors and the second opinion."""

from collections import deque
from collections.abc import Sequence
from math import inf

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.scene_objects import Category, SceneObject
from respiration_ros.detection.opinion import Opinion, interpret
from respiration_ros.tracking.second_opinion import Query

_MIN_SCORE = 0.5
_MIN_POSSIBLE_PERSON_SCORE = 0.25
# Detections are taken to be of a picture if their stamps differ by no more than this.
_MAX_STAMP_DIFFERENCE_S = 1.0
# A problem is reported once queries have gone unanswered for this long.
_SILENT_S = 5.0
# The keys are COCO's class names, and its class numbers as YOLO counts them.
_CATEGORIES = {
    **dict.fromkeys(("person", "people", "human", "pedestrian", "0", ""), Category.PERSON),
    **dict.fromkeys(("cat", "dog", "15", "16"), Category.ANIMAL),
}


def scene_object(class_id: str, score: float, box: Box) -> SceneObject | None:
    """Converts one external detection, whose box is in pixels of the upright picture.

    Returns None for a low score, or a class that is neither a person nor a pet. A score of 0 means
    that the detector has not filled it in, and counts as 1.
    """
    category, score = _CATEGORIES.get(class_id.strip().lower()), score or 1.0
    if category is Category.PERSON and _MIN_POSSIBLE_PERSON_SCORE <= score < _MIN_SCORE:
        return SceneObject(Category.POSSIBLE_PERSON, box, score)
    return (
        SceneObject(category, box, score) if category is not None and score >= _MIN_SCORE else None
    )


class ExternalOpinion:
    """Buffers an external detector's objects, and answers the tracker's queries from them.

    It has the interface of `SecondOpinion`. It costs nothing, so it is asked in every cycle.
    """

    is_cheap = True

    def __init__(self) -> None:
        self._received: deque[tuple[float, Sequence[SceneObject]]] = deque(maxlen=256)
        self.problem = ""
        self.reset()

    def reset(self) -> None:
        self.answered: Query | None = None
        # A slow detector answers a few cycles late.
        self._queries: deque[Query] = deque(maxlen=3)
        self._unanswered_since = inf

    def add_objects(self, stamp: float, objects: Sequence[SceneObject]) -> None:
        """Stores what was detected in the picture of this stamp. Any thread may call this."""
        self._received.append((stamp, objects))

    def is_due_soon(self, stamp: float) -> bool:
        return False

    @property
    def answered_stamp(self) -> float:
        return self.answered.picture.stamp if self.answered else -inf

    def ask(self, query: Query) -> None:
        self._queries.append(query)
        self._unanswered_since = min(self._unanswered_since, query.picture.stamp)
        is_silent = query.picture.stamp - self._unanswered_since > _SILENT_S
        self.problem = "Nothing comes on detections_topic for these images." if is_silent else ""

    def wait(self) -> None:
        """Returns at once, since the detector runs in another process."""

    def take_answer(self) -> tuple[Query, Opinion] | None:
        """Returns the latest query for which detections have come, with the opinion from them."""
        received = list(self._received)
        for query in reversed(self._queries if received else ()):
            stamp, shape = query.picture.stamp, query.picture.intensity.shape
            nearest_stamp, objects = min(received, key=lambda entry: abs(entry[0] - stamp))
            if abs(nearest_stamp - stamp) <= _MAX_STAMP_DIFFERENCE_S:
                self.reset()
                self.answered = query
                humans = [found for found in objects if found.is_human]
                return query, interpret(objects, humans, shape)
        return None
