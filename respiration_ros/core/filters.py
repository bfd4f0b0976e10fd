"""The few filters of scipy.ndimage that measuring needs, on NumPy alone.

SciPy would take a fifth of the start-up and a sixth of the install. Tests hold these to it.
All work along the last axis, of floats.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_GAUSSIAN_SIGMAS = 4  # where the kernel is cut off


def gaussian_filter1d(values: np.ndarray, sigma: float, mode: str = "reflect") -> np.ndarray:
    """Of one row."""
    radius = int(_GAUSSIAN_SIGMAS * sigma + 0.5)
    kernel = np.exp(-0.5 * (np.arange(-radius, radius + 1) / sigma) ** 2)
    smooth = np.convolve(_padded(values, len(kernel), mode), kernel / kernel.sum(), "valid")
    return smooth.astype(values.dtype, copy=False)


def uniform_filter1d(values: np.ndarray, size: int) -> np.ndarray:
    padded, count = _padded(values, size, "reflect"), values.shape[-1]
    return np.asarray(sum(padded[..., at : at + count] for at in range(size)) / size)


def median_filter(values: np.ndarray, size: int, mode: str = "reflect") -> np.ndarray:
    """Of one row, and an odd `size`."""
    return np.sort(sliding_window_view(_padded(values, size, mode), size))[:, size // 2]


def _padded(values: np.ndarray, size: int, mode: str) -> np.ndarray:
    """For a window of `size`. `reflect` repeats the outer values, and `mirror` does not."""
    count = values.shape[-1]
    at = np.arange(-(size // 2), count + (size - 1) // 2)
    if mode == "nearest":
        return values.take(at, axis=-1, mode="clip")
    repeated = mode == "reflect"
    period = max(2 * (count - 1 + repeated), 1)
    at %= period
    return values.take(np.minimum(at, period - repeated - at), axis=-1)
