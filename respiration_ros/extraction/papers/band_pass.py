"""A Butterworth filter without delay."""

import numpy as np
from scipy.signal import butter, sosfiltfilt

from respiration_ros.extraction.method import SAMPLE_RATE_HZ
from respiration_ros.extraction.papers.trace import MIN_SAMPLES


def band_passed(wave: np.ndarray, order: int, band_hz: tuple[float, float]) -> np.ndarray:
    if len(wave) < MIN_SAMPLES:
        return wave
    sections = butter(order, band_hz, "bandpass", fs=SAMPLE_RATE_HZ, output="sos")
    return np.asarray(sosfiltfilt(sections, wave, padtype="even", padlen=len(wave) - 1))
