"""How alike two waveforms are, whatever their lag, scale and sign."""

import numpy as np


def peak_correlation(first: np.ndarray, second: np.ndarray, lag_samples: int) -> float:
    """0 to 1, at the best lag up to `lag_samples`. The two are equally long, and have no drift."""
    shared = np.correlate(np.pad(first, lag_samples), second)
    return float(np.abs(shared).max() / np.sqrt((first @ first) * (second @ second) + 1e-20))
