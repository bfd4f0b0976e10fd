"""Smooths a waveform by as much as its breaths allow, however fast they come at each moment.

This is scale selection: in a bank of band-pass filters, the one that responds most gives the
length of what is there. It needs no even rhythm.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.fft import dct, idct
from scipy.ndimage import median_filter, uniform_filter1d

_PERIODS_S = 0.7 * np.sqrt(2) ** np.arange(9)  # half an octave apart, from 85 to 5 a minute
# In multiples of a band's own frequency: its upper edge, and the cut-off of its smoothing.
_BAND_EDGE, _CUTOFF = 1.6, 3.0
_CUTOFFS_HZ = (0.55, 2.0)  # even a slow breath may begin quickly
_SIGH, _MEDIAN_OF = 2.5, 31  # in the 70th percentile of the swing; samples of a running median
_DEPTH_A_RESPONSE = 4.9  # of a sine: its swing over its typical magnitude after the band-pass
_AVERAGED_S = 12.0
_SELECTIVITY = 8  # the power of the responses by which neighbouring scales are blended


@dataclass(frozen=True, eq=False)
class Scale:
    """Each has a value for every sample."""

    smooth: np.ndarray  # the waveform without what is too fast for a breath there
    depth: np.ndarray  # of the usual breath there, from trough to peak
    ripple: np.ndarray  # the typical magnitude of what was too fast: noise, or a heartbeat


def select_scale(wave: np.ndarray, sample_rate_hz: float) -> Scale:
    """`wave` has no gaps."""
    # The cosine transform mirrors the ends, and applies every filter at once.
    spectra = dct([wave, _without_sighs(wave, sample_rate_hz)])[:, None]
    smooths, bands = idct(spectra * _filter_bank(len(wave), sample_rate_hz))
    response = _typical_magnitude(bands, sample_rate_hz) + 1e-30
    weights = (response / response.max(axis=0)) ** _SELECTIVITY
    weights /= weights.sum(axis=0)
    smooth = (weights * smooths).sum(axis=0)
    return Scale(
        smooth,
        _DEPTH_A_RESPONSE * (weights * response).sum(axis=0),
        _typical_magnitude(wave - smooth, sample_rate_hz),
    )


@lru_cache(maxsize=4)
def _filter_bank(samples: int, sample_rate_hz: float) -> np.ndarray:
    """2 x scales x frequencies: the gains of zero-phase Butterworth low-passes and band-passes."""
    hertz = np.arange(samples) * sample_rate_hz / (2 * samples)
    ratio = np.outer(_PERIODS_S, hertz)
    band = 1 / (1 + (ratio / _BAND_EDGE) ** 4) - 1 / (1 + (ratio * _BAND_EDGE) ** 4)
    cutoffs_hz = np.clip(_CUTOFF / _PERIODS_S, *_CUTOFFS_HZ)[:, None]
    return np.array([1 / (1 + (hertz / cutoffs_hz) ** 6), band])


def _without_sighs(wave: np.ndarray, sample_rate_hz: float) -> np.ndarray:
    """A Hampel filter. A sigh may be ten breaths deep, and would drown the breaths around it."""
    every = max(1, round(_AVERAGED_S * sample_rate_hz / _MEDIAN_OF))
    level = median_filter(wave[::every], _MEDIAN_OF)
    level = np.interp(np.arange(len(wave)) / every, np.arange(len(level)), level)
    limit = _SIGH * np.percentile(np.abs(wave - level), 70)
    return np.asarray(level + (wave - level).clip(-limit, limit))


def _typical_magnitude(values: np.ndarray, sample_rate_hz: float) -> np.ndarray:
    """A running mean of square roots, which soon forgets larger breaths."""
    span = round(_AVERAGED_S * sample_rate_hz)
    return np.square(uniform_filter1d(np.sqrt(np.abs(values)), span))
