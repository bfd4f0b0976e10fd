"""Percentiles of small arrays, where NumPy's own spend most of their time on checks."""

import numpy as np


def percentile(values: np.ndarray, percent: float) -> np.ndarray:
    """Along the last axis, of one float or more and no NaN. It interpolates as NumPy does."""
    index, fraction = divmod((values.shape[-1] - 1) * percent / 100, 1)
    parted = np.partition(values, int(index))
    below = parted[..., int(index)]
    if not fraction:
        return below
    return np.asarray(below + (parted[..., int(index) + 1 :].min(axis=-1) - below) * fraction)


def median(values: np.ndarray) -> np.ndarray:
    return percentile(values, 50)
