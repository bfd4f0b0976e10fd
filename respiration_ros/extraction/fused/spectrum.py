"""The breathing band of a table of steps, weighted so that noise is about even across it."""

from functools import lru_cache

import numpy as np

from respiration_ros.extraction.method import SAMPLE_RATE_HZ

_BAND_HZ = (0.055, 1.6)
# Above this, noise is even in position; below it, drift takes over.
_DRIFT_HZ = 0.4


@lru_cache(maxsize=16)
def band(length: int) -> tuple[np.ndarray, np.ndarray]:
    """The frequencies, and the matrix that takes `length` steps to their cosine coefficients."""
    orders = np.arange(length)
    hertz = orders * SAMPLE_RATE_HZ / (2 * length)
    inside = (hertz >= _BAND_HZ[0]) & (hertz <= _BAND_HZ[1])
    # Sines of the steps are cosines of the position, which has no jump at the window's ends.
    waves = np.sqrt(2 / length) * np.sin(np.pi * np.outer(orders[inside], orders + 0.5) / length)
    gain = SAMPLE_RATE_HZ / (2 * np.pi * np.hypot(hertz[inside], _DRIFT_HZ))
    return hertz[inside], (gain[:, None] * waves).astype(np.float32)


def noise_level(coefficients: np.ndarray) -> np.ndarray:
    """Of each column. Breathing fills only a few frequencies, so the middle one is noise."""
    return np.sort(np.abs(coefficients), axis=0)[len(coefficients) // 2] / 0.6745 + 1e-9


def position_gain(hertz: float) -> float:
    """From the size of a tone in the band's weighting to its size in position."""
    return float(np.hypot(hertz, _DRIFT_HZ) / hertz)


def band_size(steps: np.ndarray) -> float:
    """The root mean square, in the band's weighting, of one or more columns together."""
    return float(np.linalg.norm(band(len(steps))[1] @ steps) / np.sqrt(len(steps)))


def round_length(count: int) -> int:
    """Windows come in steps of five, so that their matrices can be reused."""
    return count // 5 * 5
