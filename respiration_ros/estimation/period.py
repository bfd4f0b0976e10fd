"""The rough length of a breath, which sets the scale at which breaths are looked for."""

import numpy as np

from respiration_ros.core.filters import gaussian_filter1d
from respiration_ros.core.quantiles import percentile
from respiration_ros.estimation.sighs import without_sighs

_BREATH_BAND_HZ = (4.5 / 60, 88 / 60)
_SHORT_S, _LONG_S = 14.0, 36.0
_SLOW_HZ = 0.2  # the short span holds too few of these
_HARMONIC_CHECK_BELOW_HZ = 0.14  # the short span sees only the harmonics of slower breaths
_HIGH_PASS_HZ = 0.2  # of the first order; weighs down what is left of the drift
_SUBHARMONIC_TOLERANCE = 0.08  # a share of its frequency
_MIN_SUBHARMONIC_POWER = 0.1  # a share of the strongest line's
_MIN_AUTOCORRELATION, _CLEARLY_BETTER = 0.6, 0.25  # at the longer period, and over the shorter's


def rough_period(wave: np.ndarray, sample_rate_hz: float) -> float:
    """In seconds, of the newest breaths."""
    wave = without_sighs(wave[-round(_LONG_S * sample_rate_hz) :], _SHORT_S * sample_rate_hz)
    hertz = _fundamental(wave[-round(_SHORT_S * sample_rate_hz) :], sample_rate_hz)
    if hertz > 2 * _SLOW_HZ:
        return 1 / hertz
    longer = _fundamental(wave, sample_rate_hz)
    is_harmonic = (
        longer < _HARMONIC_CHECK_BELOW_HZ
        and min(abs(hertz / longer - multiple) for multiple in (2, 3)) < 0.3
    )
    return 1 / (longer if is_harmonic or max(hertz, longer) < _SLOW_HZ else hertz)


def _fundamental(wave: np.ndarray, sample_rate_hz: float) -> float:
    # Drift is often larger than the breathing, so a low-pass is subtracted. tanh limits outliers.
    wave = wave - gaussian_filter1d(wave, len(wave) / 8, mode="nearest")
    limit = 2 * percentile(np.abs(wave), 80) + 1e-12
    wave = np.tanh(wave / limit)
    wave -= wave.mean()
    size = 1 << (8 * len(wave)).bit_length()
    # A sine taper, cut short so that the newest samples keep some weight.
    taper = np.sin(np.pi * np.linspace(0.02, 0.93, len(wave))) ** 0.7
    power = np.abs(np.fft.rfft(wave * taper, size)) ** 2
    hertz = np.fft.rfftfreq(size, 1 / sample_rate_hz)
    lowest = max(_BREATH_BAND_HZ[0], 1.2 * sample_rate_hz / len(wave))
    inside = (hertz >= lowest) & (hertz <= _BREATH_BAND_HZ[1])
    peak = int(np.argmax(power * inside * hertz**2 / (hertz**2 + _HIGH_PASS_HZ**2)))
    strongest = max(float(hertz[peak]), lowest)

    # The strongest line is a harmonic if the wave repeats clearly better at a multiple of it.
    for multiple in (2, 3):
        below = np.abs(hertz * multiple / strongest - 1) < _SUBHARMONIC_TOLERANCE
        if (
            strongest / multiple >= lowest
            and below.any()
            and power[below].max() > _MIN_SUBHARMONIC_POWER * power[peak]
        ):
            lag = sample_rate_hz / strongest
            if _autocorrelation(wave, multiple * lag) > max(
                _MIN_AUTOCORRELATION, _autocorrelation(wave, lag) + _CLEARLY_BETTER
            ):
                return strongest / multiple
    return strongest


def _autocorrelation(wave: np.ndarray, lag: float) -> float:
    """The correlation of the wave with itself `lag` samples earlier."""
    if lag > 0.6 * len(wave):
        return 0.0
    at = np.arange(int(lag) + 1, len(wave))
    now, earlier = wave[at], np.interp(at - lag, np.arange(len(wave)), wave)
    return float(now @ earlier / (np.linalg.norm(now) * np.linalg.norm(earlier) + 1e-12))
