"""Tells a breath from the blur that comes and goes as a camera or its lens swings."""

import numpy as np

from respiration_ros.motion.cells import SMALL_SHIFT_PX
from respiration_ros.waveform.regression import weighted_dct_matrix


def blur_correlation(wave: np.ndarray, camera: np.ndarray, min_swing_px: float = 0.0) -> float:
    """Returns the best correlation (0 to 1) of `wave` with the camera's squared swing or speed.

    Blur is the same either way from rest, so it has twice the swing's rate, and no linear fit takes
    it out. `camera` holds increments (samples x axes), in pixels. An axis that swings by a standard
    deviation below `min_swing_px` does not count, since it may be a faint copy of the breath.
    """
    swing = np.cumsum(camera - camera.mean(axis=0), axis=0)
    swing -= swing.mean(axis=0)
    moves = swing.std(axis=0) > max(min_swing_px, SMALL_SHIFT_PX)
    if not moves.any():
        return 0.0
    signals = np.c_[wave, swing[:, moves] ** 2, camera[:, moves] ** 2]
    spectra = weighted_dct_matrix(len(wave)) @ np.diff(signals, axis=0, prepend=signals[:1])
    spectra /= np.linalg.norm(spectra, axis=0) + 1e-20
    return float(np.abs(spectra[:, 0] @ spectra[:, 1:]).max())
