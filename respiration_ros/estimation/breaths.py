"""Finds the single breaths in a waveform."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter
from scipy.signal import find_peaks
from scipy.special import expit

from respiration_ros.estimation.scale_space import select_scale

# A peak has even odds of being a breath if its prominence is this share of the usual depth plus
# this multiple of the ripple.
_EVEN_ODDS_DEPTH = 0.12
_EVEN_ODDS_RIPPLE = 3.0
_LOG_ODDS_SLOPE = 5.0  # the log-odds rise by this much for each factor of e in prominence
# A regular rhythm adds up to this much to the log-odds of a peak that is in time with it, and takes
# as much from a peak that splits a breath.
_RHYTHM_LOG_ODDS = 9.0
_HALF_WEIGHT_JITTER = 0.15  # that effect is halved where neighbouring intervals differ by 15%
# Only clear breaths set the rhythm. They reach this share of the usual depth and of their
# neighbours' prominence.
_CLEAR_DEPTH_SHARE = 0.5
# The first inhalation counts as cut by the window if it is less than this share of its exhalation.
_MIN_WHOLE_SHARE = 0.9
_MIN_PROBABILITY = 0.05  # less likely peaks are dropped
# An inhalation starts, and an exhalation ends, this share of the depth above the trough.
_EDGE_SHARE = 0.1


@dataclass(frozen=True)
class Peak:
    """A rise and fall of the waveform. Times are in seconds from the newest sample, so negative."""

    start: float  # when the inhalation began
    middle: float  # when the inhalation was half done, which is timed far better than either end
    top: float  # when the inhalation ended; 0 while it goes on
    end: float  # when the exhalation so far ended; or the inhalation, if the breath is being held
    rise: float  # the size of the inhalation, in the waveform's unit
    fall: float  # the size of the exhalation so far
    probability: float  # the probability that this peak is a breath

    @property
    def is_breath(self) -> bool:
        return self.probability > 0.5


def fill_gaps(samples: np.ndarray) -> np.ndarray:
    """Returns the samples with their gaps interpolated linearly. At least one must be finite."""
    known = np.flatnonzero(np.isfinite(samples))
    return np.interp(np.arange(len(samples)), known, samples[known])


def find_breaths(samples: np.ndarray, sample_rate_hz: float, min_swing: float = 0.0) -> list[Peak]:
    """Returns a waveform's peaks, oldest first, each with its probability of being a breath.

    `samples` has the shape (samples,), with inhalation upward and NaN in gaps. A peak whose
    prominence is below `min_swing`, in the same unit, is no breath. Unlikely peaks are returned
    too; `Peak.is_breath` tells them apart.
    """
    scale = select_scale(fill_gaps(samples), sample_rate_hz)
    wave = scale.smooth
    # A drop is appended, so that an inhalation that is still going on is found as a peak too.
    tops, found = find_peaks(np.r_[wave, wave.min() - 1], prominence=0.05 * scale.depth.min())
    prominences = found["prominences"]
    even_odds = (_EVEN_ODDS_DEPTH * scale.depth + _EVEN_ODDS_RIPPLE * scale.ripple)[tops]
    log_odds = _LOG_ODDS_SLOPE * np.log(prominences / np.maximum(even_odds, min_swing) + 1e-9)
    local_depth = np.maximum(scale.depth[tops], maximum_filter1d(prominences, 3))
    is_deep = prominences > _CLEAR_DEPTH_SHARE * local_depth
    has_peaked = tops < len(wave) - 1
    clear = tops[(log_odds > 0) & is_deep & has_peaked]
    log_odds += _RHYTHM_LOG_ODDS * _rhythm_fit(tops, clear)
    probabilities = expit(log_odds) * (prominences > min_swing)

    # Each peak is measured between the breaths on either side, so an unlikely one splits no breath.
    kept = probabilities > _MIN_PROBABILITY
    tops, probabilities = tops[kept], probabilities[kept]
    befores, afters = _neighbours(tops, tops[probabilities > 0.5], 0, len(wave))
    peaks = [
        _measure_peak(wave, before, top, after, sample_rate_hz, float(probability))
        for before, top, after, probability in zip(
            befores, tops, afters, probabilities, strict=True
        )
    ]
    return _complete_cut_inhalations(
        peaks, begins_rising=bool(peaks) and wave[: tops[0]].argmin() == 0
    )


def _complete_cut_inhalations(peaks: list[Peak], *, begins_rising: bool) -> list[Peak]:
    """Estimates the inhalations that the window's ends cut off, from the breaths beside them."""
    if begins_rising and peaks[0].rise < _MIN_WHOLE_SHARE * peaks[0].fall:
        cut = peaks.pop(0)
        if whole := next((peak for peak in peaks if peak.is_breath and peak.top < 0), None):
            shift_s = cut.top - whole.top
            start, middle = shift_s + whole.start, shift_s + whole.middle
            peaks.insert(0, replace(cut, start=start, middle=middle, rise=cut.fall))
    if len(peaks) > 1 and (cut := peaks[-1]).top == 0:
        # The rise that is still to come, as a multiple of the rise so far, delays the middle.
        missing = min(max(peaks[-2].rise / cut.rise - 1, 0), 3)
        peaks[-1] = replace(cut, middle=cut.middle * (1 - missing))
    return peaks


def _neighbours(
    tops: np.ndarray, among: np.ndarray, first: float, last: float
) -> tuple[np.ndarray, np.ndarray]:
    """Returns the nearest of `among` before and after each top, or else `first` and `last`."""
    bounds = np.concatenate([[first], among, [last]])
    return bounds[among.searchsorted(tops)], bounds[among.searchsorted(tops, "right") + 1]


def _rhythm_fit(tops: np.ndarray, clear: np.ndarray) -> np.ndarray:
    """Scores each top against the rhythm of the `clear` tops. Both are indices of samples.

    The score runs from -1, for a top that splits a usual interval, to 1, for one that is in time.
    It shrinks toward 0 as the rhythm gets irregular.
    """
    if len(clear) < 3:
        return np.zeros(len(tops))
    log_intervals = np.log(np.diff(clear))
    usual_logs = median_filter(log_intervals, 7, mode="mirror")
    jitter = np.median(np.abs(np.diff(log_intervals)))
    regularity = 1 / (1 + (jitter / _HALF_WEIGHT_JITTER) ** 2)
    usual_interval = np.exp(np.interp(tops, (clear[1:] + clear[:-1]) / 2, usual_logs))
    before, after = _neighbours(tops, clear, -np.inf, np.inf)
    nearest = np.minimum(tops - before, after - tops)
    return np.asarray(regularity * np.interp(nearest / usual_interval, (0.5, 0.85), (-1, 1)))


def _measure_peak(
    wave: np.ndarray, before: int, top: int, after: int, sample_rate_hz: float, probability: float
) -> Peak:
    """Times and sizes the peak at sample `top`, between the samples `before` and `after`."""
    # These are the largest drops from the top so far, going backward and going forward in time.
    back = np.maximum.accumulate(wave[top] - wave[before : top + 1][::-1])
    ahead = np.maximum.accumulate(wave[top] - wave[top : after + 1])
    rise, fall = float(back[-1]), float(ahead[-1])
    is_held = fall < _EDGE_SHARE * rise
    # The start, the middle, the top and the end, in samples from the top.
    offsets = (
        -_crossing(back, (1 - _EDGE_SHARE) * rise),
        -_crossing(back, rise / 2),
        0.0,
        -_crossing(back, _EDGE_SHARE * rise)
        if is_held
        else _crossing(ahead, (1 - _EDGE_SHARE) * fall),
    )
    start, middle, peak, end = ((int(top) + 1 - len(wave) + at) / sample_rate_hz for at in offsets)
    return Peak(start, middle, peak, end, rise, fall, probability)


def _crossing(rising: np.ndarray, level: float) -> float:
    """Returns the fractional index at which the `rising` values reach `level`."""
    if not (at := int(rising.searchsorted(level))):
        return 0.0
    below, above = rising[at - 1 : at + 1].tolist()
    return float(at - (above - level) / (above - below))
