"""A painted layer that can be moved and warped by fractions of a pixel."""

from functools import lru_cache

import cv2
import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.simulation.drawing.painter import Painter

_LENS_BLUR_PX = 0.6


def rigid(angle: float = 0.0, shift: np.ndarray | tuple[float, float] = (0, 0)) -> np.ndarray:
    """Returns the 3 x 3 matrix of a rotation about the origin, followed by a shift.

    `angle` is in radians, clockwise on the screen.
    """
    cos, sin = np.cos(angle), np.sin(angle)
    return np.array([[cos, -sin, shift[0]], [sin, cos, shift[1]], [0, 0, 1]])


class Sprite:
    """A Painter's picture at `unit_px` pixels a canvas unit, blurred as by a lens.

    `layer` is height x width x (channels + 1), with alpha last.
    """

    def __init__(self, canvas: Painter, unit_px: float) -> None:
        self._origin, self._unit_px = canvas.origin, unit_px
        size = np.array(canvas.shape[::-1]) * unit_px // canvas.scale
        self._size = np.maximum(size, 2).astype(int)
        self.layer = self.resampled(np.dstack([canvas.values, canvas.alpha]))

    def resampled(self, painted: np.ndarray) -> np.ndarray:
        """Scales and blurs an array of the canvas's size, so that it lines up with the layer."""
        small = cv2.resize(painted, tuple(self._size), interpolation=cv2.INTER_AREA)
        return cv2.GaussianBlur(small, (0, 0), _LENS_BLUR_PX)

    def coordinates(self) -> tuple[np.ndarray, np.ndarray]:
        """Returns the x and the y of each pixel of the layer, in canvas units."""
        y, x = np.indices(self.layer.shape[:2], dtype=np.float32) / self._unit_px
        return x + np.float32(self._origin[0]), y + np.float32(self._origin[1])

    def draw(
        self, image: np.ndarray, placement: np.ndarray, layer: np.ndarray | None = None
    ) -> None:
        """Draws the sprite, or `layer` as an altered copy of it, over `image` in place.

        `placement` is a 3 x 3 matrix from pixels around the canvas's point (0, 0) to those of
        `image`.
        """
        layer = self.layer if layer is None else layer
        matrix = placement @ rigid(shift=self._origin * self._unit_px)
        width, height = self._size
        corners = np.array([(0, 0, 1), (width, 0, 1), (0, height, 1), (width, height, 1)])
        area = Box.around(corners @ matrix[:2].T).clipped(image.shape)
        if not area:
            return
        matrix = rigid(shift=(-area.x, -area.y)) @ matrix
        moved = cv2.warpAffine(layer, matrix[:2], (area.width, area.height))
        *planes, alpha = cv2.split(moved)
        behind = area.crop(image)
        shown = cv2.add(
            cv2.multiply(behind, cv2.merge([1 - alpha] * len(planes))), cv2.merge(planes)
        )
        behind[:] = shown.reshape(behind.shape)


@lru_cache(maxsize=32)
def _pixel_grid(rows: int, columns: int) -> np.ndarray:
    return np.indices((rows, columns), dtype=np.float32)[::-1].transpose(1, 2, 0).copy()


def warped(layer: np.ndarray, field: np.ndarray, amount: float) -> np.ndarray:
    """Moves each pixel by `amount` times `field` (height x width x 2: x and y in pixels)."""
    if amount == 0:
        return layer
    taken_from = cv2.scaleAdd(field, -float(amount), _pixel_grid(*layer.shape[:2]))
    moved = cv2.remap(layer, taken_from, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return moved.reshape(layer.shape)
