"""Tells a breath from light that comes and goes.

The cells ignore a change of gain. But where a bright thing clips, or the edge of a shadow passes,
more light moves its outline, and the place seems to breathe in time with its own brightness.
"""

import numpy as np

from respiration_ros.waveform.regression import weighted_dct_matrix

# Flicker is the RMS increment of a cell's log brightness in the band of breathing. Moving shade
# gives the median cell 0.005 and more. A breath lightens and darkens only a few cells at a fold,
# and leaves the median at a tenth of that.
_MIN_FLICKER = 0.002
_SHADE_SAMPLES = 100


def has_moving_shade(light: np.ndarray) -> bool:
    """Whether a quarter of the cells flicker at the pace of a breath, and not all alike.

    `light` holds the increments of log brightness (samples x cells).
    """
    if not len(light := light[-_SHADE_SAMPLES:]):
        return False
    local = weighted_dct_matrix(len(light)) @ (light - np.median(light, axis=1, keepdims=True))
    flicker = np.linalg.norm(local, axis=0) / np.sqrt(len(light))
    return bool(np.percentile(flicker, 75) > _MIN_FLICKER / 2)


def light_correlation(wave: np.ndarray, light: np.ndarray, nearby: np.ndarray) -> float:
    """Returns the best correlation (0 to 1) of `wave` with a nearby cell's brightness.

    It is 0 in steady light. `light` holds the increments of log brightness (samples x cells) of the
    whole picture, and ends where `wave` does. `nearby` marks the cells to compare with.
    """
    count = min(len(wave) - 1, len(light))
    if count < 1 or not nearby.any():
        return 0.0
    transform = weighted_dct_matrix(count)
    spectrum, light_spectra = transform @ np.diff(wave)[-count:], transform @ light[-count:]
    norms = np.linalg.norm(light_spectra, axis=0)
    if min(np.median(norms), np.median(norms[nearby])) < _MIN_FLICKER * np.sqrt(count):
        return 0.0
    correlations = np.abs(spectrum @ light_spectra) / (np.linalg.norm(spectrum) * norms + 1e-20)
    return float(correlations[nearby].max())
