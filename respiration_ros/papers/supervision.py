"""The papers' methods always give a waveform, of a dummy too. `fused` says when to believe it."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from respiration_ros.core.numerics.cross_correlation import peak_correlation
from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ, Evidence
from respiration_ros.core.records.reasons import Visibility
from respiration_ros.papers.method import Waveform

_COMPARED_STEPS = round(14 * SAMPLE_RATE_HZ)
_FEWEST_STEPS = round(4 * SAMPLE_RATE_HZ)
_LARGEST_LAG_STEPS = round(1.5 * SAMPLE_RATE_HZ)  # a nostril's warmth lags the chest
_NOISE_STEPS, _DRIFT_STEPS = 1.0, 25.0  # the two Gaussians whose difference keeps the breathing
_SEES_BREATHS = 0.6  # the quality of `fused`
_SAME_BREATHS = 0.6  # a correlation


def supervised(method: str, own: Waveform, judged: Evidence) -> Evidence:
    """The method's own samples, with all else as `fused` has judged it."""
    samples, beside = own.samples, judged.signal.samples
    if not own.has_scale and samples.size and np.isfinite(beside[-len(samples) :]).any():
        # Depth and apnea need a scale that lasts, which this method lacks.
        samples = samples * np.nanstd(beside[-len(samples) :]) / (samples.std() + 1e-12)
    evidence = replace(
        judged, method=method, wave=samples, fused_wave=judged.wave, noise=np.nan, cells=()
    )
    is_astray = (
        judged.quality > _SEES_BREATHS and _breath_correlation(samples, beside) < _SAME_BREATHS
    )
    if is_astray and not judged.blocked_by:
        return replace(evidence, visibility=Visibility.METHOD_ASTRAY)
    return evidence


def _breath_correlation(own: np.ndarray, judged: np.ndarray) -> float:
    """0 to 1: how two waveforms' newest breaths correlate, at the best lag and of either sign.

    `judged` may have gaps. NaN where the two share too little to tell.
    """
    count = min(len(own), len(judged), _COMPARED_STEPS)
    measured = np.isfinite(judged[len(judged) - count :])
    if measured.sum() < _FEWEST_STEPS:
        return np.nan
    steps = np.arange(count)
    bridged = np.interp(steps, steps[measured], judged[-count:][measured])
    first, second = (measured * _breaths_of(wave) for wave in (own[-count:], bridged))
    return peak_correlation(first, second, _LARGEST_LAG_STEPS)


def _breaths_of(wave: np.ndarray) -> np.ndarray:
    wave = wave.astype(float)
    return np.asarray(gaussian_filter1d(wave, _NOISE_STEPS) - gaussian_filter1d(wave, _DRIFT_STEPS))
