"""Notices a picture in which nobody could be seen."""

import cv2
import numpy as np

from respiration_ros.core.reasons import ALL_BLACK, ALL_WHITE, FEATURELESS

_BLACK, _WHITE = 22, 230  # of 8 bits; video's own black is 16, and its white 235
_BLOCKS, _BLOCK_PX = (32, 24), 4
# Detail must be this many times what noise leaves in a block, and on 8 bits this many levels.
_ABOVE_NOISE, _LEAST_LEVELS = 4.0, 1.5


def poor_view(intensity: np.ndarray) -> str:
    """The reason; empty if the picture shows something."""
    size = np.minimum(np.multiply(_BLOCKS, _BLOCK_PX), intensity.shape[::-1])
    pixels = cv2.resize(intensity, size.tolist(), interpolation=cv2.INTER_NEAREST).astype("f4")
    blocks = cv2.resize(pixels, (size // _BLOCK_PX).tolist(), interpolation=cv2.INTER_AREA)
    # Percentiles, so that a burnt-in clock or a dead pixel is not taken for a view.
    low, high = np.percentile(blocks, [3, 97])
    is_8_bit = intensity.dtype == np.uint8
    if is_8_bit and high - low < 12 and (high < _BLACK or low > _WHITE):
        return ALL_BLACK if high < _BLACK else ALL_WHITE
    # A second difference leaves out the shading of a cover and the lens's own.
    detail = np.abs(cv2.Laplacian(blocks, -1)[1:-1, 1:-1]) / np.sqrt(20)
    noise = np.median(np.abs(cv2.Laplacian(pixels, -1))) / np.sqrt(20) / 0.6745 / _BLOCK_PX
    least = max(_ABOVE_NOISE * noise, _LEAST_LEVELS / np.sqrt(20) * is_8_bit)
    if np.percentile(detail, 97) > least:
        return ""
    is_full = intensity.dtype == np.uint16 and low == 65535
    return ALL_WHITE if is_full else ALL_BLACK if high == 0 else FEATURELESS
