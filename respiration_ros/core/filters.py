"""The few filters of scipy.ndimage that the default method needs, on OpenCV and NumPy.

Importing SciPy would take a fifth of the start-up. A test holds these to its results.
All work along the last axis, of floats.
"""

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_GAUSSIAN_SIGMAS = 4  # where the kernel is cut off
_BORDERS = {"reflect": cv2.BORDER_REFLECT, "nearest": cv2.BORDER_REPLICATE}


def gaussian_filter1d(values: np.ndarray, sigma: float, mode: str = "reflect") -> np.ndarray:
    size = (2 * int(_GAUSSIAN_SIGMAS * sigma + 0.5) + 1, 1)
    smooth = cv2.GaussianBlur(np.atleast_2d(values), size, sigma, borderType=_BORDERS[mode])
    return np.asarray(smooth.reshape(values.shape))


def uniform_filter1d(values: np.ndarray, size: int) -> np.ndarray:
    smooth = cv2.blur(np.atleast_2d(values), (size, 1), borderType=cv2.BORDER_REFLECT)
    return np.asarray(smooth.reshape(values.shape))


def median_filter(values: np.ndarray, size: int, mode: str = "reflect") -> np.ndarray:
    """Of one row, and an odd `size`. The mode `mirror` does not repeat the outer values."""
    padded = np.pad(values, size // 2, "reflect" if mode == "mirror" else "symmetric")
    return np.sort(sliding_window_view(padded, size))[:, size // 2]
