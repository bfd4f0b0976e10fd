"""Measures whether a waveform is phase-locked to marked breaths.

An artefact can have the right rate, but it does not keep the right phase.
"""

from collections.abc import Sequence

import numpy as np

from respiration_ros.core.records.vitals import Signal

_HALF_WINDOW_BREATHS = 1.25
_MIN_BREATHS = 8  # with fewer, chance alone gives a high value


def phase_locking_value(signals: Sequence[Signal], breath_times: np.ndarray) -> float:
    """Returns 1 if the waveform has the same phase at every breath, and near 0 if it drifts.

    Each breath is read from the first of `signals` that covers the time around it. The result is
    NaN if too few breaths are covered.
    """
    if len(breath_times) < _MIN_BREATHS:
        return np.nan
    signals = sorted(signals, key=lambda signal: signal.stamp)
    stamps = np.array([signal.stamp for signal in signals])
    phasors = []
    for time, period_s in zip(breath_times, np.gradient(breath_times), strict=True):
        half_window_s = _HALF_WINDOW_BREATHS * period_s
        if (index := int(np.searchsorted(stamps, time + half_window_s))) < len(signals):
            phasors.append(_phasor(signals[index], time, period_s, half_window_s))
    known = np.array(phasors, complex)[np.isfinite(phasors)]
    return float(abs(known.mean())) if len(known) >= _MIN_BREATHS else np.nan


def _phasor(signal: Signal, time: float, period_s: float, half_window_s: float) -> complex:
    """Returns the Hann-windowed Fourier coefficient at the breath's frequency, with length 1."""
    lags = signal.stamp - np.arange(len(signal.samples))[::-1] / signal.sample_rate_hz - time
    inside = np.abs(lags) < half_window_s
    if inside.sum() < 4 or lags[0] > -half_window_s:
        return np.nan
    lags, samples = lags[inside], signal.samples[inside]
    taper = np.cos(np.pi / 2 * lags / half_window_s) ** 2
    wave = samples - np.average(samples, weights=taper)
    coefficient = complex(np.sum(taper * wave * np.exp(-2j * np.pi * lags / period_s)))
    return coefficient / abs(coefficient) if abs(coefficient) > 0 else np.nan
