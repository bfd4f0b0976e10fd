"""The papers' methods always give a waveform, of a dummy too. `fused` says when to believe it."""

from dataclasses import replace

import numpy as np

from respiration_ros.core import reasons
from respiration_ros.core.filters import gaussian_filter1d
from respiration_ros.extraction.cross_correlation import peak_correlation
from respiration_ros.extraction.fused.confirmation import UNCONFIRMED_QUALITY
from respiration_ros.extraction.method import SAMPLE_RATE_HZ, Waveform

SUPERVISOR = "fused"

_COMPARED_STEPS = round(14 * SAMPLE_RATE_HZ)
_FEWEST_STEPS = round(4 * SAMPLE_RATE_HZ)
_LARGEST_LAG_STEPS = round(1.5 * SAMPLE_RATE_HZ)  # a nostril's warmth lags the chest
_NOISE_STEPS, _DRIFT_STEPS = 1.0, 25.0  # the two Gaussians whose difference keeps the breathing
_SAME_BREATHS = 0.75  # a correlation


def supervised(own: Waveform, judged: Waveform) -> Waveform:
    """Keeps the method's samples. Quality is 0 only where the supervisor sees stillness."""
    samples = own.samples
    beside = judged.samples[-len(samples) :]
    if not own.has_scale and samples.size and np.isfinite(beside).any():
        # Depth and apnea need a scale that lasts, which this method lacks.
        samples = samples * np.nanstd(beside) / (samples.std() + 1e-12)
    astray = (
        judged.quality > UNCONFIRMED_QUALITY
        and _breath_correlation(samples, judged.samples) < _SAME_BREATHS
    )
    return replace(
        own,
        samples=samples,
        quality=0.0 if judged.still else max(judged.quality, 0.01),
        reason=judged.reason or (reasons.METHOD_ASTRAY if astray else ""),
    )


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
