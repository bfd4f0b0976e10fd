"""Rectangles in pixels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Box:
    """A rectangle in whole pixels, as in sensor_msgs/RegionOfInterest.

    An empty box is false, and stands for something that was not seen. Points are x, y, and an
    image's `shape` starts with its rows and columns.
    """

    x: int = 0
    y: int = 0
    width: int = 0
    height: int = 0

    @staticmethod
    def from_corners(left: float, top: float, right: float, bottom: float) -> Box:
        """Returns the box with these edges, rounded; an empty one if they enclose nothing."""
        x, y = round(left), round(top)
        width, height = round(right) - x, round(bottom) - y
        return Box(x, y, width, height) if width > 0 and height > 0 else Box()

    @staticmethod
    def around(points: np.ndarray) -> Box:
        """Returns the bounding box of points of the shape (points, 2)."""
        return Box.from_corners(*map(float, points.min(axis=0)), *map(float, points.max(axis=0)))

    @staticmethod
    def robust_union(boxes: Sequence[Box]) -> Box:
        """Returns a box around most of these. It uses percentiles, so as to ignore outliers."""
        corners = [(box.x, box.y, box.right, box.bottom) for box in boxes]
        if not corners:
            return Box()
        low, high = np.percentile(corners, [15, 85], axis=0)
        return Box.from_corners(*low[:2], *high[2:])

    @staticmethod
    def union(*boxes: Box) -> Box:
        """Returns the smallest box around all of these that are not empty."""
        edges = [(box.x, box.y, box.right, box.bottom) for box in boxes if box]
        if not edges:
            return Box()
        lefts, tops, rights, bottoms = zip(*edges, strict=True)
        return Box.from_corners(min(lefts), min(tops), max(rights), max(bottoms))

    def __bool__(self) -> bool:
        return self.width * self.height > 0

    @property
    def right(self) -> int:
        return self.x + self.width

    @property
    def bottom(self) -> int:
        return self.y + self.height

    @property
    def area(self) -> int:
        return self.width * self.height

    @property
    def size(self) -> float:
        """The side of a square of the same area."""
        return float(self.area**0.5)

    @property
    def centre(self) -> np.ndarray:
        return np.array([self.x + self.width / 2, self.y + self.height / 2])

    def intersection(self, other: Box) -> Box:
        return Box.from_corners(
            max(self.x, other.x),
            max(self.y, other.y),
            min(self.right, other.right),
            min(self.bottom, other.bottom),
        )

    def iou(self, other: Box) -> float:
        """Returns the intersection over the union, from 0 to 1."""
        shared = self.intersection(other).area
        return shared / (self.area + other.area - shared) if shared else 0.0

    def clipped(self, shape: tuple[int, ...]) -> Box:
        """Returns the part that lies inside an image of this shape."""
        if 0 <= self.x < self.right <= shape[1] and 0 <= self.y < self.bottom <= shape[0]:
            return self
        return self.intersection(Box(0, 0, shape[1], shape[0]))

    def scaled(self, factor: float) -> Box:
        """Returns a box with the same centre whose sides are `factor` times as long."""
        x, y = self.x + self.width / 2, self.y + self.height / 2
        across, down = self.width * factor / 2, self.height * factor / 2
        return Box.from_corners(x - across, y - down, x + across, y + down)

    def resized(self, scale: float) -> Box:
        """Returns the same region in a picture that is `scale` times as large."""
        return Box.from_corners(
            *(side * scale for side in (self.x, self.y, self.right, self.bottom))
        )

    def shifted(self, shift: np.ndarray) -> Box:
        """Returns the box moved by `shift`, which is x, y. An empty box stays as it is."""
        x, y = map(round, shift.tolist())
        return Box(self.x + x, self.y + y, self.width, self.height) if self else self

    def contains(self, points: np.ndarray) -> np.ndarray:
        """Returns whether each of the points, of the shape (..., 2), lies inside."""
        x, y = points[..., 0], points[..., 1]
        return (x >= self.x) & (x < self.right) & (y >= self.y) & (y < self.bottom)

    def crop(self, image: np.ndarray) -> np.ndarray:
        """Returns the pixels of `image` that lie inside, without copying them."""
        inside = self.clipped(image.shape)
        return image[inside.y : inside.bottom, inside.x : inside.right]
