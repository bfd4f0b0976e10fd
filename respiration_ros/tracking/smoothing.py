"""Steadies a detector's boxes, since regions that jitter would swamp the breathing."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from respiration_ros.core.records.box import Box
from respiration_ros.detection.detector import Detection
from respiration_ros.imaging.region_motion import Motion
from respiration_ros.tracking.appearance import UNCHANGED

_BOXES_IN_MEDIAN = 5
_JITTER_IOU = 0.8  # a detector's boxes on a still person overlap at least this much


class BoxSmoother:
    def __init__(self) -> None:
        self._recent: deque[Detection] = deque(maxlen=_BOXES_IN_MEDIAN)

    def move(self, motion: Motion) -> None:
        self._recent = deque(map(motion.applied, self._recent), maxlen=_BOXES_IN_MEDIAN)

    def add(self, detection: Detection, motion: Motion, held: Detection | None) -> Detection:
        """A part that looks as it did gets the median of its last boxes; any other, the newest.

        The `held` boxes stay where the new ones differ from them only by jitter.
        """
        self._recent.append(detection)

        def settled(match: float, parts: Sequence[str]) -> dict[str, Box]:
            if match < UNCHANGED:
                boxes = {part: getattr(detection, part) for part in parts}
                self._recent = deque(
                    (replace(one, **boxes) for one in self._recent), maxlen=_BOXES_IN_MEDIAN
                )
                return boxes
            boxes = {part: _median([getattr(one, part) for one in self._recent]) for part in parts}
            jitter = held and boxes[parts[0]].iou(getattr(held, parts[0])) > _JITTER_IOU
            return {part: getattr(held, part) for part in parts} if jitter else boxes

        head = settled(motion.head_match, ("face", "nose"))
        trunk = settled(motion.trunk_match, ("chest", "body"))
        return replace(
            detection,
            face=head["face"],
            nose=head["nose"],
            chest=trunk["chest"],
            body=Box.holding(trunk["body"], head["face"], trunk["chest"]),
        )


def _median(boxes: list[Box]) -> Box:
    corners = [(box.x, box.y, box.right, box.bottom) for box in boxes if box]
    return Box.from_corners(*map(median, zip(*corners, strict=True))) if corners else Box()
