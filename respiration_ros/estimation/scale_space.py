"""Smooths a waveform by as much as its breaths allow, however fast they come at each moment.

This is scale selection: in a bank of band-pass filters, the one that responds most gives the
period of the breaths at that moment. It does not need a regular rhythm.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.fft import dct, idct
from scipy.ndimage import median_filter, uniform_filter1d

_PERIODS_S = 0.7 * np.sqrt(2) ** np.arange(9)  # half an octave apart, from 85 to 5 a minute
# These two are multiples of a band's centre frequency.
_BAND_EDGE = 1.6  # the upper edge of the band-pass; the lower edge is its reciprocal
_CUTOFF = 3.0  # the cut-off of the low-pass that smooths breaths of that period
_CUTOFF_LIMITS_HZ = (0.55, 2.0)  # there is a lower limit because a slow breath may begin quickly
# Deviations from the running median are clipped at this multiple of their 70th percentile.
_SIGH_LIMIT = 2.5
_MEDIAN_SAMPLES = 31  # the length of that running median, after decimation
# This is the ratio of a sine's swing to its typical magnitude after the band-pass.
_DEPTH_PER_RESPONSE = 4.9
_AVERAGED_S = 12.0  # the length of the running mean and median
_SELECTIVITY = 8  # the scales are blended in proportion to this power of their responses


@dataclass(frozen=True, eq=False)
class Scale:
    """The result of scale selection. Each array has the waveform's shape and unit."""

    smooth: np.ndarray  # the waveform without what is too fast for a breath there
    depth: np.ndarray  # the size of the usual breath there, from trough to peak
    ripple: np.ndarray  # the typical magnitude of what was too fast: noise, or a heartbeat


def select_scale(wave: np.ndarray, sample_rate_hz: float) -> Scale:
    """Smooths `wave`, of the shape (samples,) and without gaps, to suit its local period."""
    # The cosine transform mirrors the ends, and applies every filter at once.
    spectra = dct([wave, _without_sighs(wave, sample_rate_hz)])[:, None]
    smooths, bands = idct(spectra * _filter_bank(len(wave), sample_rate_hz))
    response = _typical_magnitude(bands, sample_rate_hz) + 1e-30
    weights = (response / response.max(axis=0)) ** _SELECTIVITY
    weights /= weights.sum(axis=0)
    smooth = (weights * smooths).sum(axis=0)
    return Scale(
        smooth,
        _DEPTH_PER_RESPONSE * (weights * response).sum(axis=0),
        _typical_magnitude(wave - smooth, sample_rate_hz),
    )


@lru_cache(maxsize=4)
def _filter_bank(samples: int, sample_rate_hz: float) -> np.ndarray:
    """Returns the gains of zero-phase Butterworth filters, as (2, scales, frequencies).

    The low-passes come first, and the band-passes second.
    """
    hertz = np.arange(samples) * sample_rate_hz / (2 * samples)
    ratio = np.outer(_PERIODS_S, hertz)
    band = 1 / (1 + (ratio / _BAND_EDGE) ** 4) - 1 / (1 + (ratio * _BAND_EDGE) ** 4)
    cutoffs_hz = np.clip(_CUTOFF / _PERIODS_S, *_CUTOFF_LIMITS_HZ)[:, None]
    return np.array([1 / (1 + (hertz / cutoffs_hz) ** 6), band])


def _without_sighs(wave: np.ndarray, sample_rate_hz: float) -> np.ndarray:
    """Applies a Hampel filter, since a sigh ten breaths deep would drown the breaths around it."""
    stride = max(1, round(_AVERAGED_S * sample_rate_hz / _MEDIAN_SAMPLES))
    level = median_filter(wave[::stride], _MEDIAN_SAMPLES)
    level = np.interp(np.arange(len(wave)) / stride, np.arange(len(level)), level)
    limit = _SIGH_LIMIT * np.percentile(np.abs(wave - level), 70)
    return np.asarray(level + (wave - level).clip(-limit, limit))


def _typical_magnitude(values: np.ndarray, sample_rate_hz: float) -> np.ndarray:
    """Returns a running magnitude. It averages square roots, so that large breaths weigh little."""
    span = round(_AVERAGED_S * sample_rate_hz)
    return np.square(uniform_filter1d(np.sqrt(np.abs(values)), span))
