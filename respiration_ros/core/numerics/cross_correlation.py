"""How alike two waveforms are, whatever their lag, scale and sign."""

import numpy as np


def peak_correlation(first: np.ndarray, second: np.ndarray, lag_samples: int) -> float:
    """Returns the largest magnitude of the normalised cross-correlation, from 0 to 1.

    Lags of up to `lag_samples` either way are tried. Both waveforms have the shape (samples,), and
    must have had their mean and drift removed.
    """
    correlation = np.correlate(np.pad(first, lag_samples), second)
    return float(np.abs(correlation).max() / np.sqrt((first @ first) * (second @ second) + 1e-20))
