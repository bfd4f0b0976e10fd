"""Tells a breath from light that comes and goes.

The cells ignore a change of gain. But where a bright thing clips, or the edge of a shadow passes,
more light moves its outline, and the place seems to breathe in step with its own brightness.
"""

import numpy as np

from respiration_ros.waveform.regression import weighted_dct_matrix

# The median cell's change of brightness in a step. Moving shade gives 0.005 and more. A breath
# lightens and darkens a few cells at a fold, and leaves the median at a tenth of that.
_LEAST_FLICKER = 0.002
_NEWEST_STEPS = 100


def has_moving_shade(light: np.ndarray) -> bool:
    """Whether a quarter of the cells flicker at the pace of a breath, and not all in step.

    `light` is steps x cells: each step's change of log brightness.
    """
    if not len(light := light[-_NEWEST_STEPS:]):
        return False
    local = weighted_dct_matrix(len(light)) @ (light - np.median(light, axis=1, keepdims=True))
    flicker = np.linalg.norm(local, axis=0) / np.sqrt(len(light))
    return bool(np.percentile(flicker, 75) > _LEAST_FLICKER / 2)


def light_correlation(wave: np.ndarray, light: np.ndarray, nearby: np.ndarray) -> float:
    """0 to 1: the best correlation of `wave` with a nearby cell's brightness; 0 in steady light.

    `light` is steps x cells of the whole picture: each step's change of log brightness. It ends
    where `wave` does. `nearby` marks cells.
    """
    count = min(len(wave) - 1, len(light))
    if count < 1 or not nearby.any():
        return 0.0
    band = weighted_dct_matrix(count)
    own, lit = band @ np.diff(wave)[-count:], band @ light[-count:]
    sizes = np.linalg.norm(lit, axis=0)
    if min(np.median(sizes), np.median(sizes[nearby])) < _LEAST_FLICKER * np.sqrt(count):
        return 0.0
    return float((np.abs(own @ lit) / (np.linalg.norm(own) * sizes + 1e-20))[nearby].max())
