"""The papers' Butterworth band-pass filter, applied with zero phase."""

from functools import cache

import numpy as np
from scipy.signal import butter, sosfiltfilt

from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ
from respiration_ros.papers.trace import MIN_SAMPLES


def band_passed(wave: np.ndarray, order: int, band_hz: tuple[float, float]) -> np.ndarray:
    """Filters forward and backward, with mirrored ends. Too short a wave is returned as it is."""
    if len(wave) < MIN_SAMPLES:
        return wave
    return np.asarray(
        sosfiltfilt(_sections(order, band_hz), wave, padtype="even", padlen=len(wave) - 1)
    )


@cache
def _sections(order: int, band_hz: tuple[float, float]) -> np.ndarray:
    return np.asarray(butter(order, band_hz, "bandpass", output="sos", fs=SAMPLE_RATE_HZ))
