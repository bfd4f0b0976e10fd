"""Percentiles of small arrays, where NumPy's own spend most of their time on checks."""

import numpy as np


def percentile(values: np.ndarray, percent: float) -> np.ndarray:
    """Along the last axis, of one float or more and no NaN. It interpolates as NumPy does."""
    ordered, last = np.sort(values), values.shape[-1] - 1
    index, fraction = divmod(last * percent / 100, 1)
    below, above = ordered[..., int(index)], ordered[..., min(int(index) + 1, last)]
    return np.asarray(below + (above - below) * fraction)


def median(values: np.ndarray) -> np.ndarray:
    return percentile(values, 50)
