"""A rotated square crop of an image."""

from dataclasses import dataclass

import cv2
import numpy as np


@dataclass(frozen=True, eq=False)
class RotatedCrop:
    """The square that a network is shown. `centre` (x, y) and `side` are in pixels of the image."""

    centre: np.ndarray
    side: float
    angle: float = 0.0  # The crop's upward direction, in radians clockwise from the image's.
    mirrored: bool = False

    def to_image(self, shares: np.ndarray) -> np.ndarray:
        """Converts points (x, y) from shares of the window, 0 to 1, to pixels of the image."""
        return (shares - 0.5) @ self._axes().T + self.centre

    def to_shares(self, points: np.ndarray) -> np.ndarray:
        """Converts points (x, y) from pixels of the image to shares of the window."""
        return (points - self.centre) @ np.linalg.inv(self._axes()).T + 0.5

    def crop(
        self, image: np.ndarray, side_px: int, border: int = cv2.BORDER_CONSTANT
    ) -> np.ndarray:
        """Returns the crop as `side_px` x `side_px`. OpenCV's `border` mode fills the outside."""
        matrix = np.c_[self._axes() / side_px, self.to_image(np.full(2, 0.5 / side_px))]
        # Sampling a much larger picture without averaging it turns fine patterns into noise.
        while np.linalg.norm(matrix[:, 0]) > 2.5 and min(image.shape[:2]) > 8:
            image, matrix = cv2.resize(image, None, fx=0.5, fy=0.5), matrix / 2
        matrix[:, 2] -= 0.5
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return cv2.warpAffine(image, matrix, (side_px, side_px), flags=flags, borderMode=border)

    def _axes(self) -> np.ndarray:
        cos, sin = np.cos(self.angle), np.sin(self.angle)
        return self.side * np.array([[cos, -sin], [sin, cos]]) * (-1 if self.mirrored else 1, 1)
