"""Steadies a detector's boxes, since regions that jitter would swamp the breathing."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from respiration_ros.core.records.box import Box
from respiration_ros.detection.detector import Detection
from respiration_ros.imaging.region_motion import Motion
from respiration_ros.tracking.appearance import UNCHANGED_CORRELATION

_BOXES_IN_MEDIAN = 5
# A detector's boxes on a still person overlap at least this much.
_JITTER_IOU = 0.8


class BoxSmoother:
    """A running median of one track's latest detections, with a dead band."""

    def __init__(self) -> None:
        self._recent: deque[Detection] = deque(maxlen=_BOXES_IN_MEDIAN)

    def move(self, motion: Motion) -> None:
        """Moves the stored detections with the body, so that the median does not lag."""
        self._recent = deque(map(motion.applied, self._recent), maxlen=_BOXES_IN_MEDIAN)

    def add(self, detection: Detection, motion: Motion, current: Detection | None) -> Detection:
        """Takes a detection, and returns the boxes that the track should have.

        A head or trunk that `motion` shows to be unchanged gets the median of its latest boxes,
        and a changed one gets the newest. The track's `current` boxes stay as they are where the
        median differs from them only by jitter.
        """
        self._recent.append(detection)

        def smoothed(match: float, parts: Sequence[str]) -> dict[str, Box]:
            if match < UNCHANGED_CORRELATION:
                boxes = {part: getattr(detection, part) for part in parts}
                self._recent = deque(
                    (replace(recent, **boxes) for recent in self._recent), maxlen=_BOXES_IN_MEDIAN
                )
                return boxes
            boxes = {
                part: _median([getattr(recent, part) for recent in self._recent]) for part in parts
            }
            is_jitter = current and boxes[parts[0]].iou(getattr(current, parts[0])) > _JITTER_IOU
            return {part: getattr(current, part) for part in parts} if is_jitter else boxes

        head = smoothed(motion.head_match, ("face", "nose"))
        trunk = smoothed(motion.trunk_match, ("chest", "body"))
        return replace(
            detection,
            face=head["face"],
            nose=head["nose"],
            chest=trunk["chest"],
            body=Box.union(trunk["body"], head["face"], trunk["chest"]),
        )


def _median(boxes: list[Box]) -> Box:
    corners = [(box.x, box.y, box.right, box.bottom) for box in boxes if box]
    return Box.from_corners(*map(median, zip(*corners, strict=True))) if corners else Box()
