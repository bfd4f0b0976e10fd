"""Keeps a sigh, which may be ten breaths deep, from drowning the breaths around it."""

import numpy as np
from scipy.ndimage import median_filter

_ORDINARY_PERCENTILE, _LIMIT = 70, 2.0  # a sine peaks at 1.12 times that percentile


def without_sighs(wave: np.ndarray, span: float) -> np.ndarray:
    """Clipped about its running median over `span` samples, as in a Hampel filter."""
    level = median_filter(wave, min(round(span), len(wave)) | 1, mode="reflect")
    limit = _LIMIT * np.percentile(np.abs(wave - level), _ORDINARY_PERCENTILE)
    return np.asarray(level + (wave - level).clip(-limit, limit))
