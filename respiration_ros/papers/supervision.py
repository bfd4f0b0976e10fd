"""The papers' methods always give a waveform, of a dummy too. `fused` says when to believe it."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from respiration_ros.core.numerics.cross_correlation import peak_correlation
from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ, Evidence
from respiration_ros.core.records.reasons import Visibility
from respiration_ros.papers.method import Waveform

_COMPARED_SAMPLES = round(14 * SAMPLE_RATE_HZ)
_MIN_COMPARED_SAMPLES = round(4 * SAMPLE_RATE_HZ)
_MAX_LAG_SAMPLES = round(1.5 * SAMPLE_RATE_HZ)  # a nostril's temperature lags behind the chest
# A difference of Gaussians with these sigmas, in samples, keeps the breathing.
_NOISE_SIGMA = 1.0
_DRIFT_SIGMA = 25.0
_MIN_FUSED_QUALITY = 0.6  # above this, `fused` sees breaths that the method should see too
_MIN_CORRELATION = 0.6  # below this, the method's waveform does not show those breaths


def supervised(method: str, own: Waveform, fused: Evidence) -> Evidence:
    """Returns the evidence of `fused` with the method's own waveform in it.

    The evidence is marked METHOD_ASTRAY if that waveform misses breaths that `fused` sees.
    """
    samples, reference = own.samples, fused.signal.samples
    if not own.has_scale and samples.size and np.isfinite(reference[-len(samples) :]).any():
        # Depth and apnea need a scale that lasts, which this method lacks.
        samples = samples * np.nanstd(reference[-len(samples) :]) / (samples.std() + 1e-12)
    evidence = replace(
        fused, method=method, wave=samples, fused_wave=fused.wave, noise=np.nan, cells=()
    )
    misses_breaths = (
        fused.quality > _MIN_FUSED_QUALITY
        and _breath_correlation(samples, reference) < _MIN_CORRELATION
    )
    if misses_breaths and not fused.blocked_by:
        return replace(evidence, visibility=Visibility.METHOD_ASTRAY)
    return evidence


def _breath_correlation(own: np.ndarray, reference: np.ndarray) -> float:
    """Returns the correlation (0 to 1) of the newest breaths, at the best lag and of either sign.

    `reference` may have gaps. The result is NaN if the two share too few samples to tell.
    """
    count = min(len(own), len(reference), _COMPARED_SAMPLES)
    measured = np.isfinite(reference[len(reference) - count :])
    if measured.sum() < _MIN_COMPARED_SAMPLES:
        return np.nan
    indices = np.arange(count)
    bridged = np.interp(indices, indices[measured], reference[-count:][measured])
    first, second = (measured * _breathing_band(wave) for wave in (own[-count:], bridged))
    return peak_correlation(first, second, _MAX_LAG_SAMPLES)


def _breathing_band(wave: np.ndarray) -> np.ndarray:
    wave = wave.astype(float)
    return np.asarray(gaussian_filter1d(wave, _NOISE_SIGMA) - gaussian_filter1d(wave, _DRIFT_SIGMA))
