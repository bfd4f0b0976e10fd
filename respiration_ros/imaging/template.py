"""Finds a part of one picture again in a later one."""

import cv2
import numpy as np

from respiration_ros.core.records.box import Box

_SIDE_PX = 24  # that the part is shrunk to
_SHADING_PX = 4.0  # anything smoother is lighting
_SEARCHED = 0.6  # how far around the part, in its own sizes


class Template:
    def __init__(self, intensity: np.ndarray, box: Box) -> None:
        self._box = box = box.clipped(intensity.shape)
        self._scale = max(box.size / _SIDE_PX, 1.0)
        self._size = np.maximum(np.array([box.width, box.height]) // self._scale, 1).astype(int)
        self._margin = round(_SEARCHED * box.size / self._scale)
        self._patch = self._inner(self._surroundings(intensity, np.zeros(2))) if box else None

    def find(self, intensity: np.ndarray, expected: np.ndarray) -> tuple[np.ndarray, float]:
        """The shift in pixels, sought around the `expected` one, and the correlation there."""
        in_picture = self._box.shifted(expected).clipped(intensity.shape)
        if self._patch is None or not self._patch.any() or not in_picture:
            return expected, 0.0
        around = self._surroundings(intensity, expected)
        match = cv2.matchTemplate(around, self._patch, cv2.TM_CCOEFF_NORMED)
        _, best, _, (x, y) = cv2.minMaxLoc(match)
        # Along an edge or a stripe every place matches, and then nothing has moved.
        if (unmoved := float(match[self._margin, self._margin])) > best - 0.02:
            return expected, unmoved
        if not (0 < x < match.shape[1] - 1 and 0 < y < match.shape[0] - 1):
            return expected, 0.0  # it has gone farther than was searched
        place = np.array([_peak(match[y], x), _peak(match[:, x], y)])
        return expected + (place - self._margin) * self._scale, float(best)

    def _surroundings(self, intensity: np.ndarray, shift: np.ndarray) -> np.ndarray:
        """The part with its margin, shrunk and without shading."""
        size = self._size + 2 * self._margin
        step = self._scale / 2
        x, y = np.add(shift, (self._box.x, self._box.y)) + (0.5 - 2 * self._margin) * step - 0.5
        # Two samples each way are averaged into a pixel, which costs the same at any resolution.
        matrix = np.array([[step, 0, x], [0, step, y]])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        fine = cv2.warpAffine(
            intensity, matrix, tuple(2 * size), flags=flags, borderMode=cv2.BORDER_REPLICATE
        ).astype(np.float32)
        small = cv2.resize(fine - fine[0, 0], tuple(size), interpolation=cv2.INTER_AREA)
        return cv2.GaussianBlur(small, (0, 0), 0.7) - cv2.GaussianBlur(small, (0, 0), _SHADING_PX)

    def _inner(self, surroundings: np.ndarray) -> np.ndarray:
        return Box(self._margin, self._margin, *self._size.tolist()).crop(surroundings)


def _peak(values: np.ndarray, at: int) -> float:
    """The top of the parabola through the highest value and its two neighbours."""
    before, top, after = values[at - 1 : at + 2].tolist()
    return float(at + (after - before) / (2 * (2 * top - before - after) + 1e-9))
