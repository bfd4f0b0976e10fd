"""The papers' rules for the rate."""

import numpy as np

from respiration_ros.core.config.methods import (
    AutocorrelationPeak,
    PeakToPeak,
    RateRule,
    SpectralPeak,
)
from respiration_ros.estimation.breaths import Peak

_ZERO_PADDING = 32  # at least; unpadded, 10 s would give rates in steps of 6 /min


def rate_by_rule(
    rule: RateRule, wave: np.ndarray, sample_rate_hz: float, breaths: list[Peak]
) -> float:
    """Breaths a minute, or NaN. `wave` has no gaps, and `breaths` are its own."""
    match rule:
        case SpectralPeak(window_s, band_hz):
            return _spectral_peak(
                wave[-round(window_s * sample_rate_hz) :], sample_rate_hz, band_hz
            )
        case AutocorrelationPeak(band_hz):
            return _autocorrelation_peak(wave, sample_rate_hz, band_hz)
        case PeakToPeak(window_s):
            return _peak_to_peak([one for one in breaths if -window_s < one.top < 0])


def _spectral_peak(wave: np.ndarray, sample_rate_hz: float, band_hz: tuple[float, float]) -> float:
    size = 1 << (_ZERO_PADDING * len(wave)).bit_length()
    magnitude, hertz = (
        np.abs(np.fft.rfft(wave - wave.mean(), size)),
        np.fft.rfftfreq(size, 1 / sample_rate_hz),
    )
    return 60 * float(hertz[np.argmax(magnitude * ((hertz >= band_hz[0]) & (hertz <= band_hz[1])))])


def _autocorrelation_peak(
    wave: np.ndarray, sample_rate_hz: float, band_hz: tuple[float, float]
) -> float:
    """The highest peak, placed between the samples by a parabola."""
    autocorrelation = np.correlate(wave, wave, "full")[len(wave) - 1 :]
    lags = np.arange(
        int(sample_rate_hz / band_hz[1]), min(int(sample_rate_hz / band_hz[0]) + 1, len(wave) - 1)
    )
    peaks = lags[
        (autocorrelation[lags] > autocorrelation[lags - 1])
        & (autocorrelation[lags] >= autocorrelation[lags + 1])
    ]
    if not peaks.size:
        return np.nan
    lag = peaks[autocorrelation[peaks].argmax()]
    before, top, after = autocorrelation[lag - 1 : lag + 2]
    return float(60 * sample_rate_hz / (lag + (before - after) / (2 * (before - 2 * top + after))))


def _peak_to_peak(breaths: list[Peak]) -> float:
    peaks = [breath.top for breath in breaths]
    return 60 / float(np.median(np.diff(peaks))) if len(peaks) > 2 else np.nan
