"""Finds a part of one picture again in a later one."""

import cv2
import numpy as np

from respiration_ros.core.records.box import Box

_SIDE_PX = 24  # A larger part is shrunk to this size.
_SHADING_PX = 4.0  # Anything smoother than a Gaussian of this width is taken for lighting.
_SEARCH_MARGIN = 0.6  # The search reaches this far around the part, as a share of its size.


class Template:
    """A small band-passed copy of a box of a picture, matched by normalised cross-correlation."""

    def __init__(self, intensity: np.ndarray, box: Box) -> None:
        self._box = box = box.clipped(intensity.shape)
        self._scale = max(box.size / _SIDE_PX, 1.0)
        self._size = np.maximum(np.array([box.width, box.height]) // self._scale, 1).astype(int)
        self._margin = round(_SEARCH_MARGIN * box.size / self._scale)
        self._patch = self._inner(self._surroundings(intensity, np.zeros(2))) if box else None

    def find(self, intensity: np.ndarray, expected: np.ndarray) -> tuple[np.ndarray, float]:
        """Returns the part's shift, (x, y) in pixels, and the correlation there.

        The search is centred on the `expected` shift. If the part cannot be sought, or lies beyond
        the search, the result is `expected` with a correlation of 0.
        """
        in_picture = self._box.shifted(expected).clipped(intensity.shape)
        if self._patch is None or not self._patch.any() or not in_picture:
            return expected, 0.0
        around = self._surroundings(intensity, expected)
        match = cv2.matchTemplate(around, self._patch, cv2.TM_CCOEFF_NORMED)
        _, best, _, (x, y) = cv2.minMaxLoc(match)
        # Along an edge or a stripe every place matches, so the expected one wins a near tie.
        if (unmoved := float(match[self._margin, self._margin])) > best - 0.02:
            return expected, unmoved
        if not (0 < x < match.shape[1] - 1 and 0 < y < match.shape[0] - 1):
            return expected, 0.0  # The part has moved farther than the search reaches.
        place = np.array([_parabolic_peak(match[y], x), _parabolic_peak(match[:, x], y)])
        return expected + (place - self._margin) * self._scale, float(best)

    def _surroundings(self, intensity: np.ndarray, shift: np.ndarray) -> np.ndarray:
        """Returns the part with its margin, shrunk and without shading."""
        size = self._size + 2 * self._margin
        spacing = self._scale / 2
        x, y = np.add(shift, (self._box.x, self._box.y)) + (0.5 - 2 * self._margin) * spacing - 0.5
        # Each pixel is the mean of 2 x 2 points, which costs the same at any resolution.
        matrix = np.array([[spacing, 0, x], [0, spacing, y]])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        fine = cv2.warpAffine(
            intensity, matrix, tuple(2 * size), flags=flags, borderMode=cv2.BORDER_REPLICATE
        ).astype(np.float32)
        small = cv2.resize(fine - fine[0, 0], tuple(size), interpolation=cv2.INTER_AREA)
        return cv2.GaussianBlur(small, (0, 0), 0.7) - cv2.GaussianBlur(small, (0, 0), _SHADING_PX)

    def _inner(self, surroundings: np.ndarray) -> np.ndarray:
        return Box(self._margin, self._margin, *self._size.tolist()).crop(surroundings)


def _parabolic_peak(values: np.ndarray, at: int) -> float:
    """Returns the position of the top of the parabola through `values[at]` and its neighbours."""
    before, top, after = values[at - 1 : at + 2].tolist()
    return float(at + (after - before) / (2 * (2 * top - before - after) + 1e-9))
