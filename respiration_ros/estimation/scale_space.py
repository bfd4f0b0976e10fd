"""Smooths a waveform by as much as its breaths allow, however fast they come at each moment.

This is scale selection: in a bank of band-pass filters, the one that responds most gives the
length of what is there. It needs no even rhythm.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.fft import dct, idct
from scipy.ndimage import uniform_filter1d

_PERIODS_S = 0.7 * np.sqrt(2) ** np.arange(9)  # half an octave apart, from 85 to 5 a minute
# In multiples of a band's own frequency: its upper edge, and the cut-off of its smoothing.
_BAND_EDGE, _CUTOFF = 1.6, 3.0
_DEPTH_A_RESPONSE = 4.9  # of a sine: its swing over its typical magnitude after the band-pass
_AVERAGED_S = 12.0
_SELECTIVITY = 8  # the power of the responses by which neighbouring scales are blended


@dataclass(frozen=True, eq=False)
class Scale:
    """Each has a value for every sample."""

    smooth: np.ndarray  # the waveform without what is too fast for a breath there
    period_s: np.ndarray  # rough, to within a third or so
    depth: np.ndarray  # of the usual breath there, from trough to peak
    ripple: np.ndarray  # the typical magnitude of what was too fast: noise, or a heartbeat


def select_scale(wave: np.ndarray, sample_rate_hz: float) -> Scale:
    """`wave` has no gaps."""
    # The cosine transform mirrors the ends, and applies every filter at once.
    smooths, bands = idct(dct(wave) * _filter_bank(len(wave), sample_rate_hz))
    response = _typical_magnitude(bands, sample_rate_hz) + 1e-30
    weights = (response / response.max(axis=0)) ** _SELECTIVITY
    weights /= weights.sum(axis=0)
    smooth = (weights * smooths).sum(axis=0)
    return Scale(
        smooth,
        np.exp(np.log(_PERIODS_S) @ weights),
        _DEPTH_A_RESPONSE * (weights * response).sum(axis=0),
        _typical_magnitude(wave - smooth, sample_rate_hz),
    )


@lru_cache(maxsize=4)
def _filter_bank(samples: int, sample_rate_hz: float) -> np.ndarray:
    """2 x scales x frequencies: the gains of zero-phase Butterworth low-passes and band-passes."""
    ratio = np.outer(_PERIODS_S * sample_rate_hz, np.arange(samples) / (2 * samples))
    band = 1 / (1 + (ratio / _BAND_EDGE) ** 4) - 1 / (1 + (ratio * _BAND_EDGE) ** 4)
    return np.array([1 / (1 + (ratio / _CUTOFF) ** 6), band])


def _typical_magnitude(values: np.ndarray, sample_rate_hz: float) -> np.ndarray:
    """A running mean of square roots, so that a sigh does not drown the breaths around it."""
    span = round(_AVERAGED_S * sample_rate_hz)
    return np.square(uniform_filter1d(np.sqrt(np.abs(values)), span))
