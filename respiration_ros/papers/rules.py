"""The papers' rules for the rate."""

import numpy as np

from respiration_ros.core.config.methods import (
    AutocorrelationPeak,
    PeakToPeak,
    RateRule,
    SpectralPeak,
)
from respiration_ros.estimation.breaths import Peak

# A wave is padded to at least this many times its length, or 10 s would resolve only 6 /min.
_ZERO_PADDING = 32


def rate_by_rule(
    rule: RateRule, wave: np.ndarray, sample_rate_hz: float, breaths: list[Peak]
) -> float:
    """Returns the rate in breaths a minute, or NaN if the rule finds none.

    `wave` is oldest first and has no gaps. `breaths` are the breaths that were found in it.
    """
    match rule:
        case SpectralPeak(window_s, band_hz):
            return _spectral_peak(
                wave[-round(window_s * sample_rate_hz) :], sample_rate_hz, band_hz
            )
        case AutocorrelationPeak(band_hz):
            return _autocorrelation_peak(wave, sample_rate_hz, band_hz)
        case PeakToPeak(window_s):
            return _peak_to_peak([breath for breath in breaths if -window_s < breath.top < 0])


def _spectral_peak(wave: np.ndarray, sample_rate_hz: float, band_hz: tuple[float, float]) -> float:
    size = 1 << (_ZERO_PADDING * len(wave)).bit_length()
    magnitude = np.abs(np.fft.rfft(wave - wave.mean(), size))
    hertz = np.fft.rfftfreq(size, 1 / sample_rate_hz)
    in_band = (hertz >= band_hz[0]) & (hertz <= band_hz[1])
    return 60 * float(hertz[np.argmax(magnitude * in_band)])


def _autocorrelation_peak(
    wave: np.ndarray, sample_rate_hz: float, band_hz: tuple[float, float]
) -> float:
    """Returns the rate of the highest peak in the band, interpolated by a parabola."""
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
    period = lag + (before - after) / (2 * (before - 2 * top + after))
    return float(60 * sample_rate_hz / period)


def _peak_to_peak(breaths: list[Peak]) -> float:
    peaks = [breath.top for breath in breaths]
    return 60 / float(np.median(np.diff(peaks))) if len(peaks) > 2 else np.nan
