"""The interface of a detector, and the record of one detection."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import atan2
from typing import Protocol

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.subjects import Role

SAME_PERSON_IOU = 0.3
# This is lower because two detectors draw different boxes around the same face.
CROSS_DETECTOR_IOU = 0.25


@dataclass(frozen=True)
class Detection:
    """One person in one picture. Boxes are in pixels, and are empty for parts that were not found.

    `confidence` is from 0 to 1. `checked` says that the detection passed a check that objects
    fail; without that, its track stays tentative. `plausible` says that it at least came close to
    passing, which is enough to continue the track of somebody known.
    """

    confidence: float
    body: Box
    face: Box = field(default_factory=Box)
    nose: Box = field(default_factory=Box)
    chest: Box = field(default_factory=Box)
    role: Role = Role.MONITORED
    checked: bool = True
    plausible: bool = False

    @property
    def angle(self) -> float:
        """The direction from the chest to the face, in radians clockwise from upright."""
        x, y = self.face.centre - self.chest.centre
        return atan2(x, -y) if self.face and self.chest else 0.0

    def overlap(self, other: "Detection") -> float:
        """Returns the IoU of the faces, enlarged by half, or else of the bodies."""
        if self.face and other.face:
            return self.face.scaled(1.5).iou(other.face.scaled(1.5))
        return self.body.iou(other.body)

    def shares_face(self, other: "Detection") -> bool:
        """Whether the two faces overlap so much that they are of one person."""
        return self.face.intersection(other.face).area > 0.3 * min(self.face.area, other.face.area)

    def resized(self, scale: float, shape: tuple[int, ...]) -> "Detection":
        """Returns the detection in a picture of this shape, which is `scale` times as large."""
        boxes = (self.body, self.face, self.nose, self.chest)
        body, face, nose, chest = (box.resized(scale).clipped(shape) for box in boxes)
        return replace(self, body=body, face=face, nose=nose, chest=chest)


class Detector(Protocol):
    """Finds people in a sequence of pictures. It may keep state from one to the next."""

    def detect(self, picture: Picture, tracked: Sequence[Box] = ()) -> list[Detection]:
        """Returns everybody in the picture, including the detections that failed their check.

        Pictures come in order, about a second apart. `tracked` are the boxes of the bodies that the
        tracker is sure of, so movement within them does not call for a new search.
        """
        ...
