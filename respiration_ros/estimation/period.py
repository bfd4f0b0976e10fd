"""The rough length of a breath, which sets the scale at which breaths are looked for."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from respiration_ros.estimation.sighs import without_sighs

_RATES_HZ = (4.5 / 60, 88 / 60)
_SHORT_S, _LONG_S = 14.0, 36.0
_SLOW_HZ = 0.2  # the short span holds too few of these


def rough_period(wave: np.ndarray, rate_hz: float) -> float:
    """In seconds, of the newest breaths."""
    wave = without_sighs(wave[-round(_LONG_S * rate_hz) :], _SHORT_S * rate_hz)
    hertz = _fundamental(wave[-round(_SHORT_S * rate_hz) :], rate_hz)
    if hertz > 2 * _SLOW_HZ:
        return 1 / hertz
    longer = _fundamental(wave, rate_hz)
    is_harmonic = longer < 0.14 and min(abs(hertz / longer - multiple) for multiple in (2, 3)) < 0.3
    return 1 / (longer if is_harmonic or max(hertz, longer) < _SLOW_HZ else hertz)


def _fundamental(wave: np.ndarray, rate_hz: float) -> float:
    # Slow drift is often larger than the breathing; steps weigh it down, a leak keeps the shape.
    wave = wave - gaussian_filter1d(wave, len(wave) / 8, mode="nearest")
    limit = 2 * np.percentile(np.abs(wave), 80) + 1e-12
    wave = np.tanh(wave / limit)
    wave -= wave.mean()
    size = 1 << (8 * len(wave)).bit_length()
    taper = np.sin(np.pi * np.linspace(0.02, 0.93, len(wave))) ** 0.7
    power = np.abs(np.fft.rfft(wave * taper, size)) ** 2
    hertz = np.fft.rfftfreq(size, 1 / rate_hz)
    lowest = max(_RATES_HZ[0], 1.2 * rate_hz / len(wave))
    inside = (hertz >= lowest) & (hertz <= _RATES_HZ[1])
    peak = int(np.argmax(power * inside * hertz**2 / (hertz**2 + 0.04)))
    strongest = max(float(hertz[peak]), lowest)

    # The strongest line is a harmonic if the wave repeats clearly better at a multiple of it.
    for multiple in (2, 3):
        below = np.abs(hertz * multiple / strongest - 1) < 0.08
        if (
            strongest / multiple >= lowest
            and below.any()
            and power[below].max() > 0.1 * power[peak]
        ):
            lag = rate_hz / strongest
            if _repeats(wave, multiple * lag) > max(0.6, _repeats(wave, lag) + 0.25):
                return strongest / multiple
    return strongest


def _repeats(wave: np.ndarray, lag: float) -> float:
    """The correlation of the wave with itself `lag` samples earlier."""
    if lag > 0.6 * len(wave):
        return 0.0
    at = np.arange(int(lag) + 1, len(wave))
    now, earlier = wave[at], np.interp(at - lag, np.arange(len(wave)), wave)
    return float(now @ earlier / (np.linalg.norm(now) * np.linalg.norm(earlier) + 1e-12))
