"""Keeps a sigh, which may be ten breaths deep, from drowning the breaths around it."""

import numpy as np

from respiration_ros.core.filters import median_filter
from respiration_ros.core.quantiles import percentile

_ORDINARY_PERCENTILE, _LIMIT = 70, 2.0  # a sine peaks at 1.12 times that percentile
_MEDIAN_OF = 41  # samples; more would cost time and change little


def without_sighs(wave: np.ndarray, span: float) -> np.ndarray:
    """Clipped about its running median over `span` samples, as in a Hampel filter."""
    every = max(1, round(span / _MEDIAN_OF))
    some = wave[::every]
    level = median_filter(some, min(round(span / every), len(some)) | 1, mode="reflect")
    level = np.interp(np.arange(len(wave)) / every, np.arange(len(some)), level)
    limit = _LIMIT * percentile(np.abs(wave - level), _ORDINARY_PERCENTILE)
    return np.asarray(level + (wave - level).clip(-limit, limit))
