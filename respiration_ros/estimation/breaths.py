"""Splits a waveform into inhalations and exhalations."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from respiration_ros.core.filters import gaussian_filter1d
from respiration_ros.core.quantiles import median
from respiration_ros.estimation.sighs import without_sighs

_SMOOTHING = 0.09  # of the period
# That Gaussian's gain at the breathing frequency; dividing by it restores the amplitude.
_SMOOTHED_GAIN = float(np.exp(-2 * (np.pi * _SMOOTHING) ** 2))
_MIN_SWING = 0.22  # of the breaths around it
_MIN_RAW_BULGE_SHARE = 0.4  # the share of a bump that must be there before the drift is taken out
_PEAK_TO_PEAK_OVER_RMS = 2.8  # of a sine
_ONSET_SHARE = 0.08  # of its size; a stroke begins where it has gone this far
_MIN_CUT_STROKE_SHARE = 0.62  # of its neighbour's size, for a stroke that the window cuts short


@dataclass(frozen=True)
class Stroke:
    """One inhalation or exhalation. Times are seconds before the newest sample, so negative."""

    start: float
    middle: float  # when it was half done: far sharper than either end
    end: float
    size: float
    inhaling: bool
    finished: bool
    measured: bool  # there is no gap within a tenth of a period of `middle`


def filled(samples: np.ndarray) -> np.ndarray:
    known = np.flatnonzero(np.isfinite(samples))
    return np.interp(np.arange(len(samples)), known, samples[known])


def find_strokes(
    samples: np.ndarray, sample_rate_hz: float, period_s: float, min_amplitude: float
) -> list[Stroke]:
    """Swings smaller than `min_amplitude` are not breathing."""
    wave, period = filled(samples), period_s * sample_rate_hz
    wave = gaussian_filter1d(wave, _SMOOTHING * period, mode="nearest") / _SMOOTHED_GAIN
    ordinary = without_sighs(wave, 4 * period)
    trend = _trend(ordinary, period)
    smooth, wave = wave, wave - trend
    local_peak_to_peak = _PEAK_TO_PEAK_OVER_RMS * np.sqrt(
        gaussian_filter1d((ordinary - trend) ** 2, 1.5 * period)
    )
    usual = float(median(local_peak_to_peak[-round(6 * period) :]))
    turns = _turning_points(
        wave, np.maximum(_MIN_SWING * np.minimum(local_peak_to_peak, 1.5 * usual), min_amplitude)
    )
    turns = _without_ripples(_without_detrending_artefacts(turns, wave, smooth), wave, period)
    sizes = np.abs(np.diff(wave[turns]))
    strokes = []
    for number, (start, end) in enumerate(pairwise(turns)):
        size, inhaling = float(sizes[number]), bool(wave[end] > wave[start])
        level = (wave[start] + wave[end]) / 2
        first, last = number == 0, number == len(sizes) - 1
        finished = not last or end < len(wave) - 1 - 0.1 * period
        # The window may cut the outer strokes short; their neighbour says how far they would go.
        if len(sizes) > 1 and ((first and start < 0.1 * period) or not finished):
            whole = sizes[1] if first else sizes[-2]
            if size < _MIN_CUT_STROKE_SHARE * whole:
                continue
            half = max(whole, size) / 2 * (1 if inhaling else -1)
            level = wave[end] - half if first else wave[start] + half
        course = np.maximum.accumulate(wave[start : end + 1] * (1 if inhaling else -1))
        at = np.arange(start, end + 1)
        onset, middle = np.interp(
            [course[0] + _ONSET_SHARE * size, level if inhaling else -level], course, at
        )
        around = samples[max(0, int(middle - 0.1 * period)) : int(middle + 0.1 * period) + 2]
        newest = len(wave) - 1
        strokes.append(
            Stroke(
                (onset - newest) / sample_rate_hz,
                (middle - newest) / sample_rate_hz,
                (end - newest) / sample_rate_hz,
                size,
                inhaling,
                finished,
                bool(np.isfinite(around).all()),
            )
        )
    return strokes


def _trend(wave: np.ndarray, period: float) -> np.ndarray:
    """Drift. Each end goes on as the last whole breath did, so that the ends are not bent."""
    length = max(1, round(period))
    if len(wave) < 1.5 * length:
        return np.full_like(wave, wave.mean())
    means = np.convolve(wave, np.ones(length) / length, "valid")
    padded = np.pad(means, ((length - 1) // 2, length // 2), mode="edge")
    return gaussian_filter1d(padded, 0.5 * period, mode="nearest")


def _turning_points(wave: np.ndarray, threshold: np.ndarray) -> list[int]:
    """Alternate peaks and troughs, each at least the threshold from the one before."""
    extremes = [0, *(np.flatnonzero(np.diff(np.diff(wave) > 0)) + 1), len(wave) - 1]
    turns: list[int] = []
    low = high = 0
    for at in extremes:
        if not turns:
            low, high = min(low, at, key=wave.__getitem__), max(high, at, key=wave.__getitem__)
            if wave[high] - wave[low] > threshold[at]:
                turns = sorted((low, high))
            continue
        onward = (wave[at] - wave[turns[-1]]) * np.sign(wave[turns[-1]] - wave[turns[-2]])
        if onward > 0:
            turns[-1] = at
        elif -onward > threshold[at]:
            turns.append(at)
    return turns


def _without_detrending_artefacts(
    turns: list[int], wave: np.ndarray, with_drift: np.ndarray
) -> list[int]:
    """In a rest the trend sags, and taking it out leaves a bump where the waveform is flat."""

    def bulge(values: np.ndarray, before: int, at: int, after: int) -> float:
        return abs(float(values[at] - np.interp(at, (before, after), values[[before, after]])))

    kept = turns[:2]
    for turn in turns[2:]:
        kept.append(turn)
        if len(kept) > 2 and bulge(with_drift, *kept[-3:]) < _MIN_RAW_BULGE_SHARE * bulge(
            wave, *kept[-3:]
        ):
            del kept[-2:]
    return kept


def _without_ripples(turns: list[int], wave: np.ndarray, period: float) -> list[int]:
    """Drops a small dip or bump that splits one breath in two."""
    while len(turns) >= 4:
        sizes = np.abs(np.diff(wave[turns]))
        share = sizes[1:-1] / np.maximum(sizes[:-2], sizes[2:])
        smallest = sizes[1:-1] <= np.minimum(sizes[:-2], sizes[2:])
        brief = np.diff(turns)[1:-1] < 0.33 * period
        ripples = np.flatnonzero(smallest & brief & (share < 0.5))
        if not ripples.size:
            break
        worst = ripples[np.argmin(share[ripples])] + 1
        turns = turns[:worst] + turns[worst + 2 :]
    return turns
