"""What every detector offers."""

from dataclasses import dataclass, field
from typing import Protocol

from respiration_ros.core.box import Box
from respiration_ros.core.records import Picture, Role


@dataclass(frozen=True)
class Detection:
    confidence: float
    body: Box
    face: Box = field(default_factory=Box)
    nose: Box = field(default_factory=Box)
    chest: Box = field(default_factory=Box)
    role: Role = Role.MONITORED

    def likeness(self, other: "Detection") -> float:
        """0 to 1; above about 0.3 the two are the same person."""
        if self.face and other.face:
            return self.face.scaled(1.5).iou(other.face.scaled(1.5))
        return self.body.iou(other.body)


class Detector(Protocol):
    def detect(self, picture: Picture) -> list[Detection]:
        """Everyone seen in this picture. Pictures come in order, about a second apart."""
        ...
