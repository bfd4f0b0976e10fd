"""Measures how much a waveform moves, and tells small breaths from the ripple of a still chest."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from scipy.ndimage import gaussian_filter1d

from respiration_ros.estimation.breaths import Peak, fill_gaps, find_breaths

_MAX_GAP_S = 3.3  # gaps up to this long in all, such as a camera's shutter makes, are bridged
_MIN_PANTING_COVERAGE = 0.65  # panting must fill this share of the time
_PANTING_BREATHS = 8  # the steadiness of a run of small breaths is judged by this many newest ones
_MAX_STEADY_LOG_STD = 0.15  # a steady rhythm has less scatter in the logarithms of its intervals
_NOISE_SWING_SIGMAS = 4  # from two standard deviations below the mean to two above


def excursion(samples: np.ndarray, sample_rate_hz: float, period_s: float, seconds: float) -> float:
    """Returns the largest swing in the last `seconds`, at the pace of breaths of `period_s`.

    It is in the unit of `samples`, and is NaN if too much of that time was not measured.
    """
    count = round(seconds * sample_rate_hz)
    unknown = np.isnan(samples[-count:])
    if len(samples) < count or unknown.sum() > min(_MAX_GAP_S * sample_rate_hz, 0.4 * count):
        return np.nan
    wave = fill_gaps(samples)
    # Panting is far faster than the breaths before it, so a short period is tried as well. That
    # swing counts for less, because a heartbeat shows in it too.
    return max(
        _swing(wave, count, period_s * sample_rate_hz),
        0.6 * _swing(wave, count, min(period_s, 1.0) * sample_rate_hz),
    )


def _swing(wave: np.ndarray, count: int, period: float) -> float:
    """Returns the largest change over a half or a quarter of `period`, in the last `count` samples.

    `period` is in samples. The median change is subtracted, so that drift does not count.
    """
    wave = gaussian_filter1d(wave, min(0.07 * period, 3.0), mode="reflect")[-count:]
    half = int(np.clip(period / 2, 2, count / 2))
    swings = [wave[lag:] - wave[:-lag] for lag in (half, half // 2)]
    return max(float(np.abs(swing - np.median(swing)).max()) for swing in swings)


def noise_swing(samples: np.ndarray, noise: float) -> float:
    """Returns the swing that noise alone can make, from its standard deviation `noise`.

    If that is NaN, it is estimated from the roughness of the samples.
    """
    if np.isnan(noise):
        # White noise's fourth difference has 70 times its variance; the median is 0.6745 sigma.
        noise = np.median(np.abs(np.diff(fill_gaps(samples), 4))) / 0.6745 / np.sqrt(70)
    return _NOISE_SWING_SIGMAS * float(noise)


def may_be_panting(samples: np.ndarray, sample_rate_hz: float, min_swing: float) -> bool:
    """Whether a steady ripple of at least `min_swing` fills most of the samples.

    Such a ripple is either panting or a strong heartbeat, and the two cannot be told apart here.
    """
    middles = [
        peak.middle for peak in find_breaths(samples, sample_rate_hz, min_swing) if peak.is_breath
    ]
    covered_s = _MIN_PANTING_COVERAGE * len(samples) / sample_rate_hz
    return _is_steady(middles) and middles[-1] - middles[0] > covered_s


def without_ripples(
    peaks: Sequence[Peak], min_rise: float, max_gap_s: float, max_panting_period_s: float
) -> list[Peak]:
    """Drops the small peaks that a heartbeat or noise leaves in an apnea.

    A run of breaths that rise by less than `min_rise` is kept only if the larger breaths on either
    side are under `max_gap_s` apart, or if it is steady with a period below `max_panting_period_s`.
    If `min_rise` is NaN, every peak is kept.
    """
    kept: list[Peak] = []
    for is_large, group in groupby(peaks, lambda peak: peak.is_breath and not peak.rise < min_rise):
        run = list(group)
        middles = [peak.middle for peak in run if peak.is_breath][-_PANTING_BREATHS:]
        later = [peak for peak in peaks if peak.top > run[-1].top]
        gap_start = kept[-1].end if kept else run[0].start
        is_brief = later and later[0].start - gap_start < max_gap_s
        is_panting = _is_steady(middles) and np.median(np.diff(middles)) < max_panting_period_s
        if is_large or not middles or is_brief or is_panting:
            kept += run
    return kept


def _is_steady(middles: Sequence[float]) -> bool:
    return len(middles) > 4 and bool(np.log(np.diff(middles)).std() < _MAX_STEADY_LOG_STD)
