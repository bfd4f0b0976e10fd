"""A Butterworth filter without delay: scipy.signal's butter and sosfiltfilt, by the FFT."""

from functools import cache

import numpy as np

from respiration_ros.core.evidence import SAMPLE_RATE_HZ
from respiration_ros.papers.trace import MIN_SAMPLES

_FFT_SIZE = 4096  # a window with its two mirror images, and room for the response to die away


def band_passed(wave: np.ndarray, order: int, band_hz: tuple[float, float]) -> np.ndarray:
    """Forward and backward, with the wave mirrored at both ends."""
    if len(wave) < MIN_SAMPLES:
        return wave
    margin = len(wave) - 1
    padded = np.pad(wave, margin, "reflect")
    for _ in range(2):
        # Less its first value, as if the filter had settled on that.
        spectrum = np.fft.rfft(padded - padded[0], _FFT_SIZE) * _response(order, band_hz)
        padded = np.fft.irfft(spectrum)[: len(padded)][::-1]
    return padded[margin:-margin]


@cache
def _response(order: int, band_hz: tuple[float, float]) -> np.ndarray:
    """The analogue low-pass prototype's, moved to the band and through the bilinear transform."""
    low, high = np.tan(np.pi * np.array(band_hz) / SAMPLE_RATE_HZ)
    s = 1j * np.tan(np.pi * np.fft.rfftfreq(_FFT_SIZE))[:, None]
    poles = np.exp(1j * np.pi * (0.5 + (np.arange(order) + 0.5) / order))
    width = (high - low) * s
    return np.asarray((width / (s * s + low * high - poles * width)).prod(axis=1))
