"""How much a waveform moves."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from scipy.ndimage import gaussian_filter1d

from respiration_ros.estimation.breaths import Peak, filled, find_breaths

_BRIDGED_GAP_S = 3.3  # a camera's shutter
_PANTING_COVERAGE = 0.65  # the share of the time that the breaths of panting fill
_PANTS, _STEADY_LOG_STD = 8, 0.15  # the newest so many are judged by the scatter of their intervals
_NOISE_SWING_SIGMAS = 4  # from two standard deviations below the mean to two above


def excursion(samples: np.ndarray, sample_rate_hz: float, period_s: float, seconds: float) -> float:
    """The largest swing at the pace of a breath in the last `seconds`; NaN if that is not known."""
    count = round(seconds * sample_rate_hz)
    unknown = np.isnan(samples[-count:])
    if len(samples) < count or unknown.sum() > min(_BRIDGED_GAP_S * sample_rate_hz, 0.4 * count):
        return np.nan
    wave = filled(samples)
    # Panting is far faster than the breaths before it; it counts for less, as does a heartbeat.
    return max(
        _swing(wave, count, period_s * sample_rate_hz),
        0.6 * _swing(wave, count, min(period_s, 1.0) * sample_rate_hz),
    )


def _swing(wave: np.ndarray, count: int, period: float) -> float:
    """Over half a period at most, and without the steady part, so that drift does not count."""
    wave = gaussian_filter1d(wave, min(0.07 * period, 3.0), mode="reflect")[-count:]
    half = int(np.clip(period / 2, 2, count / 2))
    swings = [wave[lag:] - wave[:-lag] for lag in (half, half // 2)]
    return max(float(np.abs(swing - np.median(swing)).max()) for swing in swings)


def noise_swing(samples: np.ndarray, noise: float) -> float:
    """What noise alone can swing. If not stated, noise is judged by the samples' roughness."""
    if np.isnan(noise):
        # White noise's fourth difference has 70 times its variance; the median is 0.6745 sigma.
        noise = np.median(np.abs(np.diff(filled(samples), 4))) / 0.6745 / np.sqrt(70)
    return _NOISE_SWING_SIGMAS * float(noise)


def may_be_panting(samples: np.ndarray, sample_rate_hz: float, least: float) -> bool:
    """A steady ripple of at `least` this size may be panting, or else a strong heartbeat."""
    middles = [
        peak.middle for peak in find_breaths(samples, sample_rate_hz, least) if peak.is_breath
    ]
    covered_s = _PANTING_COVERAGE * len(samples) / sample_rate_hz
    return _is_steady(middles) and middles[-1] - middles[0] > covered_s


def without_ripples(
    peaks: Sequence[Peak], least: float, longest_s: float, panting_period_s: float
) -> list[Peak]:
    """A peak below `least` is what a heartbeat or the noise leaves in an apnea.

    It is kept only between two larger ones that are under `longest_s` apart, or in a steady run
    that is faster than `panting_period_s`.
    """
    kept: list[Peak] = []
    for is_large, group in groupby(peaks, lambda peak: peak.is_breath and not peak.rise < least):
        run = list(group)
        middles = [peak.middle for peak in run if peak.is_breath][-_PANTS:]
        later = [peak for peak in peaks if peak.top > run[-1].top]
        is_brief = later and later[0].start - (kept[-1].end if kept else run[0].start) < longest_s
        is_panting = _is_steady(middles) and np.median(np.diff(middles)) < panting_period_s
        if is_large or not middles or is_brief or is_panting:
            kept += run
    return kept


def _is_steady(middles: Sequence[float]) -> bool:
    return len(middles) > 4 and bool(np.log(np.diff(middles)).std() < _STEADY_LOG_STD)
