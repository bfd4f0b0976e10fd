"""Converts pixels to directions in the camera's optical frame: x right, y down, z forward."""

from dataclasses import dataclass
from math import radians, tan

import cv2
import numpy as np

from respiration_ros.core.records.box import Box


@dataclass(frozen=True)
class Lens:
    """A camera's intrinsics, in pixels of its own image before the `rotate` setting is applied.

    `size` is width and height. `focal` and `centre` are x and y.
    """

    size: tuple[int, int]
    focal: tuple[float, float]
    centre: tuple[float, float]
    distortion: tuple[float, ...] = ()  # OpenCV's coefficients
    is_fisheye: bool = False

    @staticmethod
    def from_field_of_view(size: tuple[int, int], degrees: float) -> "Lens":
        """Makes an ideal pinhole lens from its horizontal field of view."""
        focal = size[0] / 2 / tan(radians(degrees) / 2)
        return Lens(size, (focal, focal), (size[0] / 2, size[1] / 2))

    def rays(self, points: np.ndarray, shape: tuple[int, ...], rotate: int) -> np.ndarray:
        """Converts n x 2 pixel positions (x, y) to n x 3 directions with z = 1.

        The positions are in the upright picture, which has this `shape` and was made by turning the
        camera's image clockwise by `rotate` degrees.
        """
        # The calibration may have been made at another resolution.
        pixels = turned(points, shape, -rotate) * self.size[0] / camera_size(shape, rotate)[0]
        rays = (pixels - self.centre) / self.focal
        if any(self.distortion):
            undistort = cv2.fisheye.undistortPoints if self.is_fisheye else cv2.undistortPoints
            rays = undistort(rays[:, None], np.eye(3), np.array(self.distortion))[:, 0]
        return np.c_[rays, np.ones(len(rays))]


def camera_size(shape: tuple[int, ...], rotate: int) -> tuple[int, int]:
    """Returns the width and height of the camera's own image, given the upright picture's shape."""
    return (shape[0], shape[1]) if rotate % 180 else (shape[1], shape[0])


def turned(points: np.ndarray, shape: tuple[int, ...], degrees: int) -> np.ndarray:
    """Returns where n x 2 points (x, y) lie after their image has been turned clockwise.

    `shape` is the image's shape before the turn, and `degrees` is a multiple of 90.
    """
    height, width = shape[:2]
    for _ in range(degrees // 90 % 4):
        points, height, width = np.c_[height - points[:, 1], points[:, 0]], width, height
    return points


def corners(box: Box) -> np.ndarray:
    """Returns a box's corners as 4 x 2 (x, y), clockwise from the top left."""
    return np.array(
        [(box.x, box.y), (box.right, box.y), (box.right, box.bottom), (box.x, box.bottom)], float
    )
