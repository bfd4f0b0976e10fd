"""Paints shapes that have both a colour and a temperature."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

Points = Sequence[Sequence[float]] | np.ndarray
_SUBPIXEL_BITS = 4


@dataclass(frozen=True, eq=False)
class Material:
    """A surface, with the colour and the temperature that cameras see."""

    colour: Sequence[float] | np.ndarray  # RGB, 0 to 1
    celsius: float

    def toned(self, factor: float | Sequence[float], warmer_k: float = 0.0) -> "Material":
        """Returns a copy whose colour is multiplied by `factor`, and which is `warmer_k` warmer."""
        return Material(np.multiply(self.colour, factor), self.celsius + warmer_k)

    def seen_by(self, kind: str) -> np.ndarray:
        """Returns the surface's value in each channel of a thermal, night or colour camera."""
        if kind == "thermal":
            return np.array([self.celsius], np.float32)
        colour = np.asarray(self.colour, np.float32)
        # Dyes and pigments differ less in near infrared.
        return colour if kind == "colour" else 0.1 + 0.8 * colour.max(keepdims=True) ** 0.8


def smooth_noise(
    random: np.random.Generator, shape: Sequence[int], *blotch_px: float
) -> np.ndarray:
    """Returns height x width of random blotches, with a variance of about 1.

    One size in pixels gives round blotches, and two sizes (down, across) give streaks.
    """
    rows = int(shape[0] / max(blotch_px[0], 1)) + 3
    columns = int(shape[1] / max(blotch_px[-1], 1)) + 3
    coarse = random.standard_normal((rows, columns), dtype=np.float32)
    return cv2.resize(coarse, (shape[1], shape[0]), interpolation=cv2.INTER_CUBIC)


class Painter:
    """A canvas for one kind of camera.

    It covers `extent` (left, top, right, bottom) in canvas units, each of which is `scale` pixels.
    The methods for shapes take canvas units and return a mask of height x width, from 0 to 1, whose
    edge is blurred by `soft`. `fill` and `shade` paint through such masks into `values`.
    """

    def __init__(self, kind: str, extent: Sequence[float], scale: float) -> None:
        self.kind, self.scale = kind, scale
        self.origin = np.array(extent[:2], float)
        self.shape = (
            round((extent[3] - extent[1]) * scale),
            round((extent[2] - extent[0]) * scale),
        )
        # The values are premultiplied by alpha, so that edges resample without a dark fringe.
        self.values = np.zeros((*self.shape, 3 if kind == "colour" else 1), np.float32)
        self.alpha = np.zeros((*self.shape, 1), np.float32)

    def polygon(self, points: Points, *, rounded: int = 0, soft: float = 0.0) -> np.ndarray:
        """Returns a polygon's mask, after `rounded` rounds of Chaikin's corner cutting."""
        corners = np.asarray(points, float)
        for _ in range(rounded):
            following = np.roll(corners, -1, axis=0)
            cut = [0.75 * corners + 0.25 * following, 0.25 * corners + 0.75 * following]
            corners = np.stack(cut, axis=1).reshape(-1, 2)
        mask = np.zeros(self.shape, np.uint8)
        cv2.fillPoly(mask, [self._fixed_point(corners)], 255, cv2.LINE_AA, _SUBPIXEL_BITS)
        return self._softened(mask, soft)

    def ellipse(self, x: float, y: float, rx: float, ry: float, soft: float = 0.0) -> np.ndarray:
        angles = np.linspace(0, 2 * np.pi, 28, endpoint=False)
        return self.polygon(np.c_[x + rx * np.cos(angles), y + ry * np.sin(angles)], soft=soft)

    def rectangle(self, left: float, top: float, right: float, bottom: float) -> np.ndarray:
        return self.polygon([(left, top), (right, top), (right, bottom), (left, bottom)])

    def stroke(self, points: Points, width: float, soft: float = 0.0) -> np.ndarray:
        mask = np.zeros(self.shape, np.uint8)
        thickness = max(1, round(width * self.scale))
        line = self._fixed_point(np.asarray(points, float))
        cv2.polylines(mask, [line], False, 255, thickness, cv2.LINE_AA, _SUBPIXEL_BITS)
        return self._softened(mask, soft)

    def fill(self, mask: np.ndarray, material: Material) -> None:
        self.values += mask[..., None] * (material.seen_by(self.kind) - self.values)
        self.alpha += mask[..., None] * (1 - self.alpha)

    def shade(self, pattern: np.ndarray, *, light: float, kelvin: float) -> None:
        """Changes what is already painted, in proportion to `pattern`.

        Where the pattern is 1, a thermal camera sees it `kelvin` warmer, and any other sees it
        brighter by the fraction `light`.
        """
        if self.kind == "thermal":
            self.values += kelvin * pattern[..., None] * self.alpha
        else:
            self.values *= np.maximum(1 + light * pattern[..., None], 0)

    def shade_edges(self, mask: np.ndarray, radius: float, *, light: float, kelvin: float) -> None:
        """Darkens and cools a shape toward its edge, as a curved surface is."""
        inner = cv2.GaussianBlur(mask, (0, 0), radius * self.scale)
        self.shade(-2 * mask * (1 - inner), light=light, kelvin=kelvin)

    def _fixed_point(self, points: np.ndarray) -> np.ndarray:
        return ((points - self.origin) * self.scale * 2**_SUBPIXEL_BITS).round().astype(np.int32)

    def _softened(self, mask: np.ndarray, soft: float) -> np.ndarray:
        result = mask.astype(np.float32) / 255
        return cv2.GaussianBlur(result, (0, 0), soft * self.scale) if soft else result
