"""What every detector offers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import atan2
from typing import Protocol

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.subjects import Role

SAME_PERSON_IOU = 0.3
CROSS_DETECTOR_IOU = 0.25  # two detectors draw one face differently


@dataclass(frozen=True)
class Detection:
    confidence: float
    body: Box
    face: Box = field(default_factory=Box)
    nose: Box = field(default_factory=Box)
    chest: Box = field(default_factory=Box)
    role: Role = Role.MONITORED
    checked: bool = True  # it passed a check that things fail; if not, its track stays tentative
    plausible: bool = False  # it nearly passed, which is enough to go on with somebody known

    @property
    def angle(self) -> float:
        """Of the line from the chest to the face, in radians clockwise from upright."""
        x, y = self.face.centre - self.chest.centre
        return atan2(x, -y) if self.face and self.chest else 0.0

    def overlap(self, other: "Detection") -> float:
        """The IoU of the faces, enlarged by half, or else of the bodies."""
        if self.face and other.face:
            return self.face.scaled(1.5).iou(other.face.scaled(1.5))
        return self.body.iou(other.body)

    def shares_face(self, other: "Detection") -> bool:
        return self.face.intersection(other.face).area > 0.3 * min(self.face.area, other.face.area)

    def resized(self, scale: float, shape: tuple[int, ...]) -> "Detection":
        """For a picture of this shape, which is `scale` times as large."""
        boxes = (self.body, self.face, self.nose, self.chest)
        body, face, nose, chest = (box.resized(scale).clipped(shape) for box in boxes)
        return replace(self, body=body, face=face, nose=nose, chest=chest)


class Detector(Protocol):
    def detect(self, picture: Picture, tracked: Sequence[Box] = ()) -> list[Detection]:
        """Everyone seen, the doubtful too. Pictures come in order, about a second apart.

        `tracked` are the bodies that the tracker is sure of. Their movement needs no search.
        """
        ...
