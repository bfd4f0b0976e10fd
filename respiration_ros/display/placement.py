"""Where a person is in the camera's optical frame: x right, y down, z forward, in metres."""

from dataclasses import dataclass
from math import radians, tan

import numpy as np

from respiration_ros.core.records import Subject

# One camera cannot measure distance, so it is guessed from an adult's size.
_FACE_M, _WATCHED_M = 0.18, 0.6


@dataclass(frozen=True)
class Lens:
    """In pixels of the camera's own image, before `rotate`."""

    size: tuple[int, int]
    focal: tuple[float, float]
    centre: tuple[float, float]

    @staticmethod
    def from_field_of_view(size: tuple[int, int], degrees: float) -> "Lens":
        focal = size[0] / 2 / tan(radians(degrees) / 2)
        return Lens(size, (focal, focal), (size[0] / 2, size[1] / 2))

    def place(self, subject: Subject, rotate: int) -> tuple[np.ndarray, np.ndarray]:
        """The chest, and a point clear of the head."""
        chest = subject.chest or subject.body
        distance = np.mean(self.focal) * (
            _FACE_M / subject.face.size if subject.face else _WATCHED_M / max(chest.size, 1)
        )
        above = np.array(
            [subject.body.centre[0], subject.body.y - 0.15 * np.mean(self.focal) / distance]
        )
        points = np.array([chest.centre, above])
        width, height = self.size[::-1] if rotate % 180 else self.size
        for _ in range(rotate // 90):
            points = np.c_[points[:, 1], width - points[:, 0]]
            width, height = height, width
        rays = np.c_[(points - self.centre) / self.focal, np.ones(2)] * distance
        return rays[0], rays[1]
