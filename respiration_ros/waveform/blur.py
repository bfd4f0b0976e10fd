"""Tells a breath from the blur that comes and goes as a camera or its lens swings."""

import numpy as np

from respiration_ros.motion.cells import SLIGHT_PX
from respiration_ros.waveform.regression import weighted_dct_matrix


def blur_correlation(wave: np.ndarray, camera: np.ndarray, least_px: float = 0.0) -> float:
    """0 to 1: the best correlation of `wave` with the square of the camera's swing or speed.

    Blur is the same either way from rest, so it has twice the swing's rate, and no linear fit takes
    it out. `camera` is steps x axes, in pixels. An axis that swings by a standard deviation below
    `least_px` does not count: it may be a faint copy of the breath itself.
    """
    swing = np.cumsum(camera - camera.mean(axis=0), axis=0)
    swing -= swing.mean(axis=0)
    moves = swing.std(axis=0) > max(least_px, SLIGHT_PX)
    if not moves.any():
        return 0.0
    courses = np.c_[wave, swing[:, moves] ** 2, camera[:, moves] ** 2]
    spectra = weighted_dct_matrix(len(wave)) @ np.diff(courses, axis=0, prepend=courses[:1])
    spectra /= np.linalg.norm(spectra, axis=0) + 1e-20
    return float(np.abs(spectra[:, 0] @ spectra[:, 1:]).max())
